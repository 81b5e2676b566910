//! The `odecert-check` command: its exit statuses and its output.

use std::fs::File;
use std::path::Path;
use std::process::Command;

use odecert_check::Options;
use odecert_check::bundle::{Bundle, Record, decode, encode};
use odecert_check::evidence;
use odecert_check::statement::Statement;
use serde_json::{Value, json};
use tempfile::NamedTempFile;

use crate::support::With;
use crate::support::bundles::{Evidence, Proof, fixture};
use crate::support::stated::stating;
use crate::support::statements::{Parts, flow};

const CHECKER: &str = env!("CARGO_BIN_EXE_odecert-check");

/// The exit status, the standard output and the standard error.
fn run(path: &Path, arguments: &[&str]) -> (i32, String, String) {
    outcome(Command::new(CHECKER).arg(path).args(arguments))
}

fn outcome(command: &mut Command) -> (i32, String, String) {
    let output = command.output().unwrap();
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
    for arguments in [&[][..], &["--jobs", "2", "--reference"], &["-j", "1"], &["--jobs", "0"]] {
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
        &["--jobs", "-1"],
        &["--max-work", "1.5"],
        &["--shard", "0/2"],
        &["--shard", "3/2"],
        &["--fast"],
        &["other.cert"],
    ] {
        let (status, out, errors) = run(proved.path(), arguments);
        assert_eq!((status, out.is_empty(), errors.is_empty()), (2, true, false), "{arguments:?}");
    }
}

/// A proof in 64 steps.
fn many_steps() -> Bundle {
    claiming("x < 2").with(|b| {
        b.records =
            (0..6).fold(b.records.clone(), |half, _| [vec![Record::Split(0)], half.clone(), half].concat())
    })
}

#[test]
fn a_dash_is_standard_input() {
    let proved = file(&claiming("x < 2").to_bytes().unwrap());
    let piped = outcome(Command::new(CHECKER).arg("-").stdin(File::open(&proved).unwrap()));
    assert_eq!((piped.0, &piped), (0, &run(proved.path(), &[])));
}

#[cfg(target_os = "linux")]
#[test]
fn a_thousand_jobs_fit_in_a_gigabyte() {
    let proved = file(&many_steps().to_bytes().unwrap());
    let line = r#"ulimit -v 1000000 && exec "$0" --jobs 1000 "$1""#;
    let limited = outcome(Command::new("sh").args(["-c", line, CHECKER]).arg(proved.path()));
    assert_eq!((limited.0, &limited), (0, &run(proved.path(), &["-j", "1"])));
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_that_cannot_be_written_has_status_2() {
    let [proved, rejected] = ["x < 2", "x < 1"].map(|finally| file(&claiming(finally).to_bytes().unwrap()));
    for (bundle, option) in
        [(&proved, "-j1"), (&proved, "--json"), (&rejected, "--json"), (&proved, "--help")]
    {
        let full = File::options().write(true).open("/dev/full").unwrap();
        let (status, _, errors) = outcome(Command::new(CHECKER).arg(bundle.path()).arg(option).stdout(full));
        assert!(status == 2 && errors.starts_with("cannot write the report"), "{option}: {errors}");
    }
}

/// `bytes` cut short at each place, and with each byte changed.
fn damaged(bytes: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..bytes.len()).flat_map(move |at| {
        let changed =
            [0, 99, 251, 252, 253, 254, 255].map(|byte| bytes.to_vec().with(|bytes| bytes[at] = byte));
        changed.into_iter().chain([bytes[..at].to_vec()])
    })
}

#[test]
fn no_decoding_error_shows_a_rust_type() {
    let bundle = stating(&fixture("flow"));
    let (statement, record) = (encode(&bundle.statement).unwrap(), encode(&bundle.records[0]).unwrap());
    let errors: Vec<_> = (damaged(&statement).filter_map(|bytes| decode::<Statement>(&bytes).err()))
        .chain(damaged(&record).filter_map(|bytes| decode::<evidence::Record>(&bytes).err()))
        .collect();
    assert!(errors.len() > 100);
    for message in errors.iter().map(ToString::to_string) {
        let camel_case =
            message.as_bytes().array_windows().any(|[a, b]| a.is_ascii_lowercase() && b.is_ascii_uppercase());
        let rust = ["(", "{", "::", "u8", "u16", "u32", "u64", "usize"];
        assert!(!camel_case && !rust.iter().any(|word| message.contains(word)), "{message}");
    }
}

#[test]
fn max_work_counts_millions_of_the_reported_work() {
    let proved = file(&many_steps().to_bytes().unwrap());
    let work = run_json(proved.path(), &[]).1["work"].as_u64().unwrap();
    let [enough, less] =
        [work.div_ceil(1_000_000), (work - 1) / 1_000_000].map(|millions| millions.to_string());
    assert_eq!(run(proved.path(), &["--max-work", &enough]).0, 0);
    let (status, out, errors) = run(proved.path(), &["--max-work", &less]);
    assert!(status == 2 && out.is_empty() && errors.contains("units of work"), "{errors}");
}

#[test]
fn a_cap_on_work_gives_one_verdict_on_any_number_of_threads() {
    let false_at_the_end = many_steps().with(|b| b.statement = b.statement.finally("x < 1.33"));
    let work = many_steps().check().unwrap().work;
    for (bundle, is_true) in [(many_steps(), true), (false_at_the_end, false)] {
        let bytes = bundle.to_bytes().unwrap();
        for cap in (0..=32).map(|share| work * share / 16).chain([work - 1]) {
            let [one, others @ ..] = [1, 2, 2, 7].map(|jobs| {
                let options =
                    Options::default().with(|options| (options.jobs, options.max_work) = (jobs, Some(cap)));
                odecert_check::check(&bytes[..], &options)
            });
            assert_eq!(one.is_ok(), is_true && cap >= work, "{cap} of {work}");
            assert!(others.iter().all(|other| *other == one), "{one:?} and {others:?}");
        }
    }
}
