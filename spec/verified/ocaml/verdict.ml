(* From the bytes of a bundle to its theorem. This is Checker.check, with the records read as they are needed and
   the steps shared among processes. *)

module Walk = Proved.Walk

type theorem = {
  title : string option;
  statement : Proved.Statement.statement;
  digest : string;
  bounds : Proved.Statement.bound list;
  steps : int;
  strides : int;
}

let passed : _ Proved.Result.result -> _ = function
  | Ok value -> value
  | Rejected premise -> Refusal.rejected "%s: this premise does not hold" premise
  | Unsupported what -> Refusal.unsupported what

let admit (problem : Proved.Problem.problem) ~precision ((start, step) : Walk.task) =
  let rec symbols : Walk.pending -> int = function
    | Root -> problem.symbol_count
    | Named (set, _) -> set.set_symbols
    | Half (_, _, whole) | Side (_, whole) | Without (_, whole) -> symbols whole
  in
  Limits.forms ~count:(List.length problem.field) ~symbols:(symbols start) ~degree:step.step_degree ~precision

let rec depth : Walk.pending -> int = function
  | Root | Named _ -> 0
  | Without (_, whole) -> depth whole
  | Half (_, _, whole) | Side (_, whole) -> 1 + depth whole

(* Proved.Walk.walk. It also counts the steps and the strides. *)
let walk ~jobs (bundle : Container.t) problem invariants precision =
  let course = passed (Proved.Step.prepare problem invariants (Z.of_int precision)) in
  let sets = ref Walk.start and found = ref None and steps = ref 0 and strides = ref 0 in
  let rec next () =
    match Container.next bundle with
    | None -> None
    | Some payload -> (
        Resources.allow ~bytes:bundle.position ~precision;
        let record = Refusal.at (Printf.sprintf "step %d" (!steps + 1)) (fun () -> Decode_evidence.record payload) in
        let remaining, task = passed (Walk.advance !sets record) in
        sets := remaining;
        List.iteri (fun waiting set -> Limits.splits (max waiting (depth set) - 1)) remaining;
        match task with
        | None -> next ()
        | Some task ->
            admit problem ~precision task;
            incr steps;
            strides := !strides + List.length (snd task).step_strides;
            Some (!steps, bundle.position, task))
  in
  let run (number, bytes, task) =
    Resources.allow ~bytes ~precision;
    Refusal.at (Printf.sprintf "step %d" number) (fun () -> passed (Walk.check_task course task))
  in
  Workers.for_each ~jobs ~next ~run ~keep:(fun ranges -> found := Walk.merge !found ranges);
  (passed (Walk.conclude course !sets !found), !steps, !strides)

let apply_rules ~jobs (bundle : Container.t) (head : Container.head) =
  Resources.allow ~bytes:bundle.position ~precision:0;
  let title, statement = Decode_statement.read head.statement in
  if head.version = 1 then
    Refusal.refuse Unsupported
      "the theorem does not cover format 1; `odecert prove --verified` proves the same problem in format 2";
  Names.validate statement;
  let precision = Decode_evidence.precision statement.claimed head.plan in
  Limits.precision precision;
  let posed = passed (Proved.Pose.pose statement) in
  Limits.dimension (List.length posed.posed_problem.field);
  let invariants =
    let is_flow = match statement.claimed with Flow _ -> true | Poincare _ -> false in
    Container.next_if (fun payload -> is_flow && Decode_evidence.is_invariants payload) bundle
    |> Option.fold ~none:[] ~some:(Decode_evidence.invariants (Proved.Pose.state_term statement posed))
  in
  let ranges, steps, strides = walk ~jobs bundle posed.posed_problem invariants precision in
  let bounds = passed (Proved.Pose.conclude statement posed (Z.of_int precision) ranges) in
  { title; statement; digest = head.digest; bounds; steps; strides }

let check ~jobs channel =
  let bundle, head = Container.start channel in
  try apply_rules ~jobs bundle head
  with Refusal.Refused ((Rejected | Unsupported), _) as refusal ->
    (* Damage is reported as damage. *)
    Container.skip_to_end bundle;
    raise refusal
