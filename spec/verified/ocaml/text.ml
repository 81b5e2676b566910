(* Unicode, for the title, and JSON's strings. *)

(* The code points of [text], if it is valid UTF-8: in the shortest form, and without surrogates. *)
let code_points text =
  let byte at = if at < String.length text then Char.code text.[at] else 0 in
  let rec from at so_far =
    if at = String.length text then Some (List.rev so_far)
    else
      let first = byte at in
      let more = if first < 0x80 then 0 else if first < 0xe0 then 1 else if first < 0xf0 then 2 else 3 in
      let code = ref (if more = 0 then first else first land (0x3f lsr more)) in
      for i = 1 to more do code := (!code lsl 6) lor (byte (at + i) land 0x3f) done;
      let again = Buffer.create 4 in
      if Uchar.is_valid !code then Buffer.add_utf_8_uchar again (Uchar.of_int !code);
      if at + more < String.length text && Buffer.contents again = String.sub text at (more + 1) then
        from (at + more + 1) (!code :: so_far)
      else None
  in
  from 0 []

(* Latin, Greek and Cyrillic letters, punctuation and mathematical signs. *)
let visible =
  [ (0x20, 0x7e); (0xa1, 0xac); (0xae, 0x2ff); (0x391, 0x3a1); (0x3a3, 0x482); (0x2010, 0x2027); (0x2190, 0x22ff) ]

(* Escapes every other character, so that a title cannot pose as other text. *)
let quoted text =
  let quote = Buffer.create 64 in
  let escapes = [ (0, {|\0|}); (9, {|\t|}); (10, {|\n|}); (13, {|\r|}); (34, {|\"|}); (92, {|\\|}) ] in
  let add code =
    match List.assoc_opt code escapes with
    | Some escape -> Buffer.add_string quote escape
    | None when List.exists (fun (low, high) -> low <= code && code <= high) visible ->
        Buffer.add_utf_8_uchar quote (Uchar.of_int code)
    | None -> Printf.bprintf quote {|\u{%x}|} code
  in
  List.iter add (Option.get (code_points text));
  "\"" ^ Buffer.contents quote ^ "\""

let json text =
  let quote = Buffer.create 64 in
  let valid = code_points text <> None in
  let add = function
    | ('"' | '\\') as c -> Printf.bprintf quote "\\%c" c
    | '\n' -> Buffer.add_string quote {|\n|}
    | c when c < ' ' || (c > '~' && not valid) -> Printf.bprintf quote {|\u%04x|} (Char.code c)
    | c -> Buffer.add_char quote c
  in
  String.iter add text;
  "\"" ^ Buffer.contents quote ^ "\""
