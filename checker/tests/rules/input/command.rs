//! The `odecert-check` command: its exit statuses and its output.

use std::path::Path;
use std::process::Command;

use odecert_check::bundle::Bundle;
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::support::bundles::{Evidence, Proof};
use crate::support::statements::{Parts, flow};

/// The exit status, the standard output and the standard error.
fn run(path: &Path, arguments: &[&str]) -> (i32, String, String) {
    let output =
        Command::new(env!("CARGO_BIN_EXE_odecert-check")).arg(path).args(arguments).output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, errors)
}

fn run_json(path: &Path, arguments: &[&str]) -> (i32, Value) {
    let (status, out, _) = run(path, &[&["--json"], arguments].concat());
    (status, serde_json::from_str(&out).unwrap())
}

fn claiming(finally: &str) -> Bundle {
    flow("x' = 1", "[0, 1/3]", "1").finally(finally).over("1/2; rest")
}

fn file(bytes: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    file
}

#[test]
fn a_proof_prints_its_theorem_with_status_0() {
    let bundle = claiming("x < 2");
    let (theorem, file) = (bundle.check().unwrap(), file(&bundle.to_bytes().unwrap()));
    for arguments in [&[][..], &["--jobs", "2", "--reference"]] {
        assert_eq!(run(file.path(), arguments), (0, theorem.to_string(), String::new()));
    }
    let (status, object) = run_json(file.path(), &[]);
    assert_eq!((status, &object["verdict"], &object["steps"]), (0, &json!("proved"), &json!(1)));
    assert_eq!(
        [&object["statement"], &object["statement_sha256"]],
        [&theorem.text, &theorem.statement_sha256]
    );
    assert_eq!(object["bounds"], json!({ "x": ["0.9999999", "1.3333334"] }));
}

#[test]
fn a_refusal_prints_no_theorem_and_has_status_1_or_2() {
    let (rejected, damaged) = (file(&claiming("x < 1").to_bytes().unwrap()), file(b"ODECERT\n"));
    let folder = tempfile::tempdir().unwrap();
    for (path, expected, verdict, words) in [
        (rejected.path(), 1, "rejected", "step 1, finally: the margin of x < 1"),
        (damaged.path(), 2, "unreadable", "cut short"),
        (&folder.path().join("missing.cert"), 2, "unreadable", "cannot open"),
        (folder.path(), 2, "unreadable", ""),
    ] {
        let (status, out, errors) = run(path, &[]);
        assert_eq!((status, out.as_str()), (expected, ""));
        assert!(errors.starts_with(verdict) && errors.contains(words), "{errors}");
        let (status, object) = run_json(path, &[]);
        assert_eq!((status, &object["verdict"], object.get("bounds")), (expected, &json!(verdict), None));
        assert!(object["error"].as_str().unwrap().contains(words));
    }
}

#[test]
fn expect_requires_that_statement_and_a_proof_of_it() {
    let bundle = claiming("x < 2");
    let (digest, proved) = (bundle.check().unwrap().statement_sha256, file(&bundle.to_bytes().unwrap()));
    assert_eq!(run(proved.path(), &["--expect", &digest.to_uppercase()]).0, 0);
    let (status, object) =
        run_json(file(&claiming("x < 3").to_bytes().unwrap()).path(), &["--expect", &digest]);
    assert_eq!((status, &object["verdict"]), (1, &json!("rejected")));
    assert!(object["error"].as_str().unwrap().starts_with("expect"));
    let unproved = file(&bundle.statement.over("1/2").to_bytes().unwrap());
    assert_eq!(run(unproved.path(), &["--expect", &digest]).0, 1);
}

#[test]
fn a_shard_is_never_proved() {
    let proved = file(&claiming("x < 2").to_bytes().unwrap());
    let (status, out, _) = run(proved.path(), &["--shard", "1/1"]);
    assert!(status == 3 && out.starts_with("partial") && !out.to_lowercase().contains("proved"), "{out}");
    let digest = claiming("x < 2").check().unwrap().statement_sha256;
    let partial = json!({ "verdict": "partial", "shard": "2/3", "statement_sha256": digest });
    assert_eq!(run_json(proved.path(), &["--shard", "2/3", "--expect", &digest]), (3, partial));
    assert_eq!(run(proved.path(), &["--shard", "2/3", "--expect", &"0".repeat(64)]).0, 1);
}

#[test]
fn a_title_stays_inside_its_json_string() {
    let mut bundle = claiming("x < 2");
    bundle.statement.title = Some("\", \"verdict\": \"x\n\u{1b}\u{202e}".into());
    let (_, out, _) = run(file(&bundle.to_bytes().unwrap()).path(), &["--json"]);
    assert!(out.trim_end().chars().all(|c| matches!(c, ' '..='~')), "{out}");
    let object: Value = serde_json::from_str(&out).unwrap();
    assert_eq!([&object["verdict"], &object["statement"]], ["proved", &bundle.check().unwrap().text]);
}

#[test]
fn a_usage_error_has_status_2() {
    let proved = file(&claiming("").to_bytes().unwrap());
    for arguments in [
        &["--expect", "9f2c"][..],
        &["--expect", &"g".repeat(64)],
        &["--jobs", "0"],
        &["--shard", "0/2"],
        &["--shard", "3/2"],
        &["--fast"],
        &["other.cert"],
    ] {
        let (status, out, errors) = run(proved.path(), arguments);
        assert_eq!((status, out.is_empty(), errors.is_empty()), (2, true, false), "{arguments:?}");
    }
}
