//! Clauses and their evidence in a bundle: who reads them, their digest, and JSON.

use std::collections::BTreeSet;

use odecert::json::{dump, pack};
use odecert_check::Options;
use odecert_check::bundle::Certificate;
use odecert_check::evidence::Record;

use crate::forgery::{RUNNING, forge};
use crate::system::system;
use crate::verdict::{certify, check, refuses};

#[test]
fn a_caller_must_ask_for_clauses() {
    for parts in ["x' = rate from 0; define rate = 1", "x' = 1 from [0, 2]; given x < 1"] {
        let (model, options) = (system(parts), Options::default());
        let certificate = certify(&model);
        assert_eq!(check(&certificate).unwrap().clauses, model.clauses);
        let bytes = certificate.to_bytes().unwrap();
        refuses(odecert_check::check(&bytes[..], &options), "has clauses");
        assert!(odecert::verify(&model.problem, &bytes[..], &options).is_err());
        assert!(odecert::verify_model(&model, &bytes[..], &options).is_ok());
    }
}

#[test]
fn the_digest_and_the_text_cover_each_clause() {
    let variants = [
        "define y = 1",
        "define y = 2",
        "define y = 1; report y",
        "inputs u = [0, 1]",
        "inputs u = [0, 2]",
        "when t > 8 then x = 0",
        "when t > 8 then x = 1",
        "when t >= 8 then x = 0",
        "when t > 8 then x = 0; when t > 9 then x = 1",
        "when t > 9 then x = 1; when t > 8 then x = 0",
        "given x != 8",
        "always x != 8",
        "finally x != 8",
        "finally x != 9",
        "at 0",
        "at 1",
    ];
    let theorems =
        variants.map(|clause| forge(&format!("x' = 1 from 0; {clause}")).land_at_one().check().unwrap());
    let digests: BTreeSet<_> = theorems.iter().map(|theorem| &theorem.statement_sha256).collect();
    let texts = theorems.iter().map(|theorem| theorem.to_string().replace(&theorem.statement_sha256, ""));
    assert_eq!([digests.len(), texts.collect::<BTreeSet<_>>().len()], [variants.len(); 2]);
}

#[test]
fn a_bundle_does_not_verify_a_problem_with_other_clauses() {
    let bytes = certify(&system("x' = 1 from 0; when t > 8 then x = 0")).to_bytes().unwrap();
    let other = system("x' = 1 from 0; when t > 0.5 then x = 0");
    assert!(odecert::verify_model(&other, &bytes[..], &Options::default()).is_err());
}

#[test]
fn pack_undoes_dump_for_each_clause_and_record() {
    let calls = "abs(x) + min(x, u) + max(x, 1) + floor(x) + ceil(x) + asin(x) + acos(x) + exprel(x)";
    let parts = format!(
        "inputs u = [0, 1]; define y = x^2; x' = {calls} + max(x, 0)^1.5 + abs(x)^1.5 + if(x = 1, 2, 3) from [0, 1]; \
         when x > 2 then x = 0; given x != 1; always x < 1 or not (x < 2); finally x > 0 and x < 1; at 0.5; report y"
    );
    let proof = forge(&parts).signs("x").record(Record::Split(0)).exclude().race(["x", "t - 1/3"]);
    let proof =
        proof.land_at_one().perturbed(-3).range(-1.0, 2.0).reach(RUNNING, &["1", "1"], &[None, Some(-2)]);
    let bytes = proof.certificate.to_bytes().unwrap();
    assert_eq!(Certificate::read(&bytes[..]).unwrap(), proof.certificate);
    let json = dump(&bytes[..]).unwrap();
    assert!(pack(json.as_bytes()).unwrap() == bytes, "{json}");
}

#[test]
fn format_1_holds_no_clause() {
    let mut certificate = forge("x' = 1 from 0; given x < 1").certificate;
    (certificate.format, certificate.records) = (1, Vec::new());
    refuses(check(&certificate), "");
}
