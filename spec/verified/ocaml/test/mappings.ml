let () =
  if not (Z.equal (Proved.Samples.checksum ()) Proved.Samples.expected) then
    failwith "a function that Mappings.v maps does not have its value in Coq"
