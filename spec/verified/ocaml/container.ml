(* The container of spec/bundle.md: a magic number, a version, frames and digests, read in one pass. *)

open Refusal

type t = {
  channel : in_channel;
  hash : Sha256.ctx;
  mutable position : int;
  mutable ended : bool;
  mutable unread : string option;
}

type head = { version : int; statement : string; digest : string; plan : string }

let bytes bundle count =
  match really_input_string bundle.channel count with
  | exception End_of_file -> unreadable "damaged: cut short after byte %d" bundle.position
  | read ->
      Sha256.update_string bundle.hash read;
      bundle.position <- bundle.position + count;
      read

let word bundle = Z.to_int (Z.of_bits (bytes bundle 4))

let frame bundle =
  let length = word bundle in
  Limits.frame length;
  bytes bundle length

(* Reads up to the first record. *)
let start channel =
  let bundle = { channel; hash = Sha256.init (); position = 0; ended = false; unread = None } in
  if bytes bundle 8 <> "ODECERT\n" then unreadable "not an odecert bundle: the magic number is wrong";
  let version = word bundle in
  if version <> 1 && version <> 2 then unreadable "format version %d; the newest known here is 2" version;
  let statement = frame bundle in
  let digest = Sha256.string statement in
  if bytes bundle 32 <> Sha256.to_bin digest then unreadable "damaged: the statement does not match its digest";
  let plan = frame bundle in
  (bundle, { version; statement; digest = Sha256.to_hex digest; plan })

let confirm_end bundle =
  let digest = Sha256.to_bin (Sha256.finalize (Sha256.copy bundle.hash)) in
  if bytes bundle 32 <> digest then unreadable "damaged: the contents do not match their digest";
  match input_char bundle.channel with
  | exception End_of_file -> bundle.ended <- true
  | _ -> unreadable "damaged: bytes follow the final digest"

(* The payload of the next record, or [None] once the final digest and the end of the file are confirmed. *)
let next bundle =
  match bundle.unread with
  | Some _ as payload ->
      bundle.unread <- None;
      payload
  | None when bundle.ended -> None
  | None -> (
      match frame bundle with
      | "" ->
          confirm_end bundle;
          None
      | payload -> Some payload)

let next_if wanted bundle =
  match next bundle with
  | Some payload when wanted payload -> Some payload
  | other ->
      bundle.unread <- other;
      None

let rec skip_to_end bundle = if next bundle <> None then skip_to_end bundle
