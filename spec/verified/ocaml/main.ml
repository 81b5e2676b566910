(* odecert-verified: prints the theorem that a bundle proves, or says why it proves none. *)

open Printf

let json_object fields =
  "{" ^ String.concat "," (List.map (fun (key, value) -> Text.json key ^ ":" ^ value) fields) ^ "}"

let proved ~json (theorem : Verdict.theorem) =
  let statement = Printer.statement theorem.title theorem.statement in
  let corollary = Option.to_list (Printer.corollary theorem.statement) in
  if json then
    let ends (b : Proved.Statement.bound) =
      (b.bound_name, sprintf {|["%s","%s"]|} (Decimal.exact b.bound_low) (Decimal.exact b.bound_high))
    in
    json_object
      ([
         ("verdict", Text.json "proved");
         ("statement", Text.json statement);
         ("statement_sha256", Text.json theorem.digest);
         ("steps", string_of_int theorem.steps);
         ("strides", string_of_int theorem.strides);
         ("bounds", json_object (List.map ends theorem.bounds));
       ]
      @ List.map (fun name -> ("corollary", Text.json name)) corollary)
    ^ "\n"
  else
    sprintf "%s%s%sProved in %d step%s. Statement SHA-256: %s\n" statement (Printer.bounds theorem.bounds)
      (Printer.lines (sprintf "Theorem %s of spec/verified/Corollary.v applies to this statement.") corollary)
      theorem.steps
      (if theorem.steps = 1 then "" else "s")
      theorem.digest

let refused ~json kind why =
  let verdict = Refusal.verdict kind in
  if json then (Unix.stdout, json_object [ ("verdict", Text.json verdict); ("error", Text.json why) ] ^ "\n")
  else (Unix.stderr, sprintf "%s: %s\n" verdict why)

let check ({ bundle; json; expect; jobs } : Arguments.t) =
  let stream, words = refused ~json Unreadable Resources.exhausted in
  Resources.on_exhaustion stream words;
  Resources.reserve ();
  let report () =
    let channel =
      try if bundle = "-" then stdin else open_in_bin bundle
      with Sys_error why -> Refusal.unreadable "cannot open %s" (String.escaped why)
    in
    let cores = min (Resources.cores ()) Workers.most in
    let theorem = Verdict.check ~jobs:(if jobs = 0 then cores else min jobs cores) channel in
    if Option.value expect ~default:theorem.digest <> theorem.digest then
      Refusal.rejected "expect: the bundle is about another statement, %s" theorem.digest;
    proved ~json theorem
  in
  match Resources.attempt report with
  | Ok text -> (0, (Unix.stdout, text))
  | Error (kind, why) -> (Refusal.status kind, refused ~json kind why)

let write stream text = ignore (Unix.write_substring stream text 0 (String.length text))

let () =
  Sys.set_signal Sys.sigpipe Signal_ignore;
  let status, (stream, text) =
    match Arguments.parse (List.tl (Array.to_list Sys.argv)) with
    | Check arguments -> check arguments
    | Help -> (0, (Unix.stdout, Arguments.usage))
    | Misuse why -> (2, (Unix.stderr, sprintf "error: %s\n\n%s" why Arguments.usage))
  in
  (* A theorem that could not be shown has not been reported as proved. *)
  match write stream text with
  | () -> Unix._exit status
  | exception Unix.Unix_error (error, _, _) ->
      let excuse = sprintf "cannot write the report: %s\n" (Unix.error_message error) in
      (try write Unix.stderr excuse with Unix.Unix_error _ -> ());
      Unix._exit 2
