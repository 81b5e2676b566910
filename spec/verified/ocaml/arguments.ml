(* The command line. *)

type t = { bundle : string; json : bool; expect : string option; jobs : int }
type request = Check of t | Help | Misuse of string

let usage =
  {|Checks a certificate bundle with the checker that is proved in Coq, and prints the statement that it proves.

Usage: odecert-verified [OPTIONS] BUNDLE

BUNDLE is a file, or - for standard input.

Options:
      --json           Print one JSON object
      --expect SHA256  Also require the statement with this digest
  -j, --jobs N         The number of processes, or 0 for one on each core [default: 0]
  -h, --help           Print this text

Exit status: 0 proved, 1 rejected, 2 unreadable or unsupported.
|}

let is_digit = function '0' .. '9' -> true | _ -> false
let is_digest text = String.length text = 64 && String.for_all (fun c -> is_digit c || ('a' <= c && c <= 'f')) text

let parse words =
  let after start word = String.sub word start (String.length word - start) in
  let rec options so_far files = function
    | ("-h" | "--help") :: _ -> Help
    | "--json" :: rest -> options { so_far with json = true } files rest
    | "--expect" :: digest :: rest when is_digest (String.lowercase_ascii digest) ->
        options { so_far with expect = Some (String.lowercase_ascii digest) } files rest
    | "--expect" :: _ -> Misuse "--expect takes a SHA-256 digest, which has 64 hexadecimal digits"
    | ("-j" | "--jobs") :: count :: rest when String.for_all is_digit count && int_of_string_opt count <> None ->
        options { so_far with jobs = int_of_string count } files rest
    | ("-j" | "--jobs") :: _ -> Misuse "--jobs takes a whole number"
    | "--" :: rest -> options so_far (files @ rest) []
    | word :: rest when String.starts_with ~prefix:"--jobs=" word -> options so_far files ("-j" :: after 7 word :: rest)
    | word :: rest when String.starts_with ~prefix:"-j" word -> options so_far files ("-j" :: after 2 word :: rest)
    | word :: rest when String.starts_with ~prefix:"--expect=" word ->
        options so_far files ("--expect" :: after 9 word :: rest)
    | word :: _ when String.length word > 1 && word.[0] = '-' -> Misuse (Printf.sprintf "unknown option %S" word)
    | file :: rest -> options so_far (file :: files) rest
    | [] -> ( match files with [ bundle ] -> Check { so_far with bundle } | _ -> Misuse "name one bundle")
  in
  options { bundle = ""; json = false; expect = None; jobs = 0 } [] words
