//! Both formats. `released/` holds bundles that version 0.1.0 wrote, with the verdicts of its checker.

use std::fs;
use std::path::{Path, PathBuf};

use odecert::json::{dump, pack};
use odecert::{Problem, Settings};
use odecert_check::Options;
use odecert_check::bundle::{Bundle, Certificate};
use odecert_check::number::Interval;
use odecert_tests::{check, decimal, prove};
use serde_json::Value;

const KINDS: [&str; 7] = ["flow", "poincare", "periodic", "trapping", "scheme", "linear", "boundary"];

fn path(name: &str, ending: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/examples/released").join(name).with_extension(ending)
}

fn problem(kind: &str) -> Problem {
    Problem::read(path(kind, "toml")).unwrap()
}

fn released(kind: &str) -> Vec<u8> {
    fs::read(path(kind, "cert")).unwrap()
}

fn format(bytes: &[u8]) -> u32 {
    Certificate::read(bytes).unwrap().format
}

#[test]
fn released_bundles_keep_their_digests_and_bounds() {
    let verdicts: Value = serde_json::from_slice(&fs::read(path("verdicts", "json")).unwrap()).unwrap();
    for kind in KINDS {
        let bytes = released(kind);
        assert_eq!(format(&bytes), 1, "{kind}");
        let theorem = odecert::verify(&problem(kind), &bytes[..], &Options::default()).unwrap();
        assert_eq!(theorem.statement_sha256, verdicts[kind]["statement_sha256"], "{kind}");
        let end = |end: &Value| decimal(end.as_str().unwrap());
        let bounds = verdicts[kind]["bounds"].as_object().unwrap().iter();
        let bounds =
            bounds.map(|(name, ends)| (name.clone(), Interval::between(end(&ends[0]), end(&ends[1]))));
        let found: Vec<_> = theorem.bounds.into_iter().map(|bound| (bound.name, bound.range)).collect();
        assert_eq!(found, bounds.collect::<Vec<_>>(), "{kind}");
    }
}

#[test]
fn the_released_functions_still_give_format_1() {
    for kind in KINDS {
        let bundle = odecert::prove(&problem(kind), &Settings::default()).unwrap();
        let bytes = bundle.to_bytes().unwrap();
        assert_eq!((format(&bytes), Bundle::read(&bytes[..]).unwrap()), (1, bundle), "{kind}");
        assert_eq!(check(&bytes, 0, false).unwrap().statement, problem(kind).statement, "{kind}");
    }
}

#[test]
fn a_statement_has_one_digest_in_both_formats() {
    for kind in KINDS {
        let [old, new] = [released(kind), prove(&problem(kind), 0).unwrap()];
        assert_eq!(format(&new), 2, "{kind}");
        let digest = |bytes| check(bytes, 0, false).unwrap().statement_sha256;
        assert_eq!(digest(&old), digest(&new), "{kind}");
    }
}

#[test]
fn pack_undoes_dump_in_both_formats() {
    let invariants = odecert_tests::problem(include_str!("repairs/conserved-total.toml"));
    let new = KINDS.map(problem).into_iter().chain([invariants]).map(|problem| prove(&problem, 0).unwrap());
    for bytes in KINDS.map(released).into_iter().chain(new) {
        let json = dump(&bytes[..]).unwrap();
        assert_eq!(json.starts_with("{\n\"format\": 2,"), format(&bytes) == 2);
        assert!(pack(json.as_bytes()).unwrap() == bytes, "{json}");
    }
}

#[test]
fn stated_errors_are_not_dropped_in_silence() {
    let json = dump(&prove(&problem("flow"), 0).unwrap()[..]).unwrap();
    for (format, words) in [(1, "format 1 cannot hold"), (3, "there is no format 3")] {
        let relabelled = json.replace("\"format\": 2", &format!("\"format\": {format}"));
        let why = pack(relabelled.as_bytes()).unwrap_err().to_string();
        assert!(why.contains(words), "{why}");
    }
}

#[test]
fn a_long_released_run_in_one_record_is_within_the_default_allowance() {
    let theorem = check(&released("long-run"), 0, false).unwrap();
    assert_eq!(theorem.steps, 620_000);
    assert_eq!(theorem.statement, problem("long-run").statement);
}
