(* From the bytes of a bundle to its theorem. This is Checker.check, with the records read as they are needed and
   the steps shared among processes. *)

module Walk = Proved.Walk
module Returns = Proved.Returns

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

(* A task, with the number and the name of its root. *)
type rooted = { root : int; name : string option; task : Walk.task }

(* Gives each record to [advance], and the task that it yields to [check]. Counts the steps and the strides. *)
let for_records ~jobs (bundle : Container.t) ~precision ~advance ~check ~keep =
  let steps = ref 0 and strides = ref 0 in
  let rec next () =
    match Container.next bundle with
    | None -> None
    | Some payload -> (
        Resources.allow ~bytes:bundle.position ~precision;
        let record = Refusal.at (Printf.sprintf "step %d" (!steps + 1)) (fun () -> Decode_evidence.record payload) in
        let remaining, rooted = advance record in
        List.iteri (fun waiting set -> Limits.splits (max waiting (depth set) - 1)) remaining;
        match rooted with
        | None -> next ()
        | Some rooted ->
            incr steps;
            strides := !strides + List.length (snd rooted.task).step_strides;
            Some (!steps, bundle.position, rooted))
  in
  let run (number, bytes, { root; name; task }) =
    Resources.allow ~bytes ~precision;
    let place = String.concat ": " (Option.to_list name @ [ Printf.sprintf "step %d" number ]) in
    Refusal.at place (fun () -> passed (check root task))
  in
  Workers.for_each ~jobs ~next ~run ~keep;
  (!steps, !strides)

(* Checker.check for a flow or a return map, around Walk.walk. *)
let solve ~jobs bundle (statement : Proved.Statement.statement) precision =
  let posed = passed (Proved.Pose.pose statement) in
  let problem = posed.posed_problem in
  Limits.dimension (List.length problem.field);
  let invariants =
    let is_flow = match statement.claimed with Flow _ -> true | Poincare _ | Trapping _ -> false in
    Container.next_if (fun payload -> is_flow && Decode_evidence.is_invariants payload) bundle
    |> Option.fold ~none:[] ~some:(Decode_evidence.invariants (Proved.Pose.state_term statement posed))
  in
  let course = passed (Proved.Step.prepare problem invariants (Z.of_int precision)) in
  let sets = ref Walk.start and found = ref None in
  let advance record =
    let remaining, task = passed (Walk.advance !sets record) in
    sets := remaining;
    Option.iter (admit problem ~precision) task;
    (remaining, Option.map (fun task -> { root = 0; name = None; task }) task)
  in
  let check _ = Walk.check_task course and keep ranges = found := Walk.merge !found ranges in
  let counts = for_records ~jobs bundle ~precision ~advance ~check ~keep in
  let ranges = passed (Walk.conclude course !sets !found) in
  (passed (Proved.Pose.conclude statement posed (Z.of_int precision) ranges), counts)

(* Checker.check for a trapping claim, around Returns.walk_trap. *)
let trap ~jobs bundle statement ~cells ({ precision; weights; saddle } : Decode_evidence.plan) =
  Limits.cells ~precision cells;
  let posed = passed (Proved.PoseTrap.pose_trap statement (Z.of_int precision) weights (Option.is_some saddle)) in
  let survey = passed (Returns.surveyed posed (Z.of_int precision) saddle) in
  let now = ref Returns.first_root in
  let name root =
    if root < cells then Printf.sprintf "cell %d" (root + 1) else Printf.sprintf "exit face %d" (root - cells + 1)
  in
  let advance record =
    let root = fst !now in
    let _, course = passed (Proved.Result.or_reject (List.nth_opt survey.roots root) "cover") in
    let next, task = passed (Returns.advance_root !now record) in
    now := next;
    Option.iter (admit course.posed ~precision) task;
    (snd next, Option.map (fun task -> { root; name = Some (name root); task }) task)
  in
  let counts = for_records ~jobs bundle ~precision ~advance ~check:(Returns.check_return survey) ~keep:Fun.id in
  let conclude () = passed (Returns.all_walked survey !now) in
  if fst !now < List.length survey.roots then Refusal.at (name (fst !now)) conclude else conclude ();
  ([], counts)

let apply_rules ~jobs (bundle : Container.t) (head : Container.head) =
  Resources.allow ~bytes:bundle.position ~precision:0;
  let title, statement = Decode_statement.read head.statement in
  if head.version = 1 then
    Refusal.refuse Unsupported
      "the theorem does not cover format 1; `odecert prove --verified` proves the same problem in format 2";
  Names.validate statement;
  let plan = Decode_evidence.plan statement.claimed head.plan in
  Limits.precision plan.precision;
  let bounds, (steps, strides) =
    match statement.claimed with
    | Flow _ | Poincare _ -> solve ~jobs bundle statement plan.precision
    | Trapping (_, cells, _, _, _) -> trap ~jobs bundle statement ~cells:(List.length cells) plan
  in
  { title; statement; digest = head.digest; bounds; steps; strides }

let check ~jobs channel =
  let bundle, head = Container.start channel in
  try apply_rules ~jobs bundle head
  with Refusal.Refused ((Rejected | Unsupported), _) as refusal ->
    (* Damage is reported as damage. *)
    Container.skip_to_end bundle;
    raise refusal
