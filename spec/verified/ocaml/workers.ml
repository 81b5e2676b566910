(* Runs tasks in forked processes, and hands on their outcomes in order, so that timing has no part in the verdict. *)

type worker = { process : int; tasks : out_channel; outcomes : in_channel; mutable busy : int option }

let send channel value =
  Marshal.to_channel channel value [];
  flush channel

let serve run tasks outcomes =
  Resources.on_exhaustion Unix.stderr "";
  try
    while true do
      send outcomes (Resources.attempt (fun () -> run (Marshal.from_channel tasks)))
    done
  with _ -> ()

let spawn run others =
  let task_source, task_sink = Unix.pipe () in
  let outcome_source, outcome_sink = Unix.pipe () in
  match Unix.fork () with
  | 0 ->
      (* A worker ends when its pipe does, so only the parent may hold that open. *)
      let sinks = List.map (fun other -> Unix.descr_of_out_channel other.tasks) others in
      List.iter Unix.close (outcome_source :: task_sink :: sinks);
      serve run (Unix.in_channel_of_descr task_source) (Unix.out_channel_of_descr outcome_sink);
      Unix._exit 0
  | process ->
      List.iter Unix.close [ task_source; outcome_sink ];
      let tasks, outcomes = (Unix.out_channel_of_descr task_sink, Unix.in_channel_of_descr outcome_source) in
      { process; tasks; outcomes; busy = None }

let stop worker =
  Unix.kill worker.process Sys.sigkill;
  ignore (Unix.waitpid [] worker.process)

(* Unix.select takes only descriptors below 1,024. *)
let most = 256

(* How far the tasks may run ahead of the oldest whose outcome is missing. *)
let lead = 1024

let in_parallel (type task outcome) ~jobs ~(next : unit -> task option) ~(run : task -> outcome) ~keep =
  let workers = ref [] and early = Hashtbl.create 16 and sent = ref 0 and kept = ref 0 in
  let source worker = Unix.descr_of_in_channel worker.outcomes in
  let receive worker =
    let outcome : (outcome, _) result =
      try Marshal.from_channel worker.outcomes
      with End_of_file | Failure _ -> Error (Refusal.Unreadable, Resources.exhausted)
    in
    Hashtbl.add early (Option.get worker.busy) outcome;
    worker.busy <- None;
    Result.is_ok outcome
  in
  (* Waits for a worker, and tells whether all that came was good. *)
  let collect () =
    let busy = List.filter (fun worker -> worker.busy <> None) !workers in
    let ready, _, _ = Unix.select (List.map source busy) [] [] (-1.) in
    let good = List.for_all receive (List.filter (fun worker -> List.mem (source worker) ready) busy) in
    while Hashtbl.mem early !kept do
      keep (Refusal.or_raise (Hashtbl.find early !kept));
      Hashtbl.remove early !kept;
      incr kept
    done;
    good
  in
  let drain () = while !kept < !sent do ignore (collect ()) done in
  let rec idle () =
    match List.find_opt (fun worker -> worker.busy = None) !workers with
    | Some worker when !sent - !kept < lead -> worker
    | None when List.length !workers < jobs ->
        workers := spawn run !workers :: !workers;
        idle ()
    | _ ->
        if not (collect ()) then drain ();
        idle ()
  in
  let rec feed () =
    match Resources.attempt next with
    | Ok (Some task) ->
        let worker = idle () in
        worker.busy <- Some !sent;
        incr sent;
        send worker.tasks task;
        feed ()
    | last ->
        drain ();
        ignore (Refusal.or_raise last)
  in
  Fun.protect feed ~finally:(fun () -> List.iter stop !workers)

(* Gives [keep] the result of [run] on each task, until [next] has none. The first refusal ends it. *)
let for_each ~jobs ~next ~run ~keep =
  if jobs > 1 then in_parallel ~jobs ~next ~run ~keep
  else Seq.iter (fun task -> keep (run task)) (Seq.unfold (fun () -> Option.map (fun task -> (task, ())) (next ())) ())
