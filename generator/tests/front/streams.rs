//! Standard input and output of the `odecert` binary, and what it does when they fail.

use std::fs::File;
use std::process::{Output, Stdio};

use crate::assert_holds;
use crate::folder::{DECAY, Folder};

/// Runs `line` with the file `input` as standard input.
fn fed(folder: &Folder, line: &str, input: &str) -> Output {
    folder.command(line).stdin(File::open(folder.path(input)).unwrap()).output().unwrap()
}

#[track_caller]
fn assert_fails(output: &Output, says: &str) {
    assert_holds(&String::from_utf8_lossy(&output.stderr), says);
    assert_eq!(output.status.code(), Some(2));
}

#[test]
fn a_dash_is_standard_input_wherever_a_file_is_read() {
    let folder = Folder::new();
    folder.write("scheme.toml", include_str!("../data/compensated-sum.toml").replace("5000", "5"));
    folder.write("wide.toml", DECAY.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.write("cycle.toml", include_str!("../data/cycle.toml"));
    folder.write("cycle.csv", include_str!("../data/cycle.csv"));
    folder.run("prove p.toml -o p.cert");
    folder.run("prove p.toml -o p.shard --shard 1/1");
    folder.run("prove scheme.toml -o scheme.cert");
    folder.run("dump p.cert -o p.json");
    for (line, input) in [
        ("prove FILE -o -", "p.toml"),
        ("statement FILE", "wide.toml"),
        ("statement FILE", "cycle.toml"),
        ("verify FILE p.cert", "p.toml"),
        ("verify p.toml FILE", "p.cert"),
        ("merge FILE -o -", "p.shard"),
        ("dump FILE", "p.cert"),
        ("pack FILE -o -", "p.json"),
        ("plot FILE -o -", "p.cert"),
        ("export FILE", "p.cert"),
        ("emit FILE --lang c", "scheme.cert"),
    ] {
        let named = folder.command(&line.replace("FILE", input)).output().unwrap();
        assert!(named.status.success() && !named.stdout.is_empty(), "{line}");
        assert_eq!(fed(&folder, &line.replace("FILE", "-"), input), named, "{line}");
    }
}

#[test]
fn standard_input_is_named_read_once_and_not_overwritten() {
    let folder = Folder::new();
    folder.write("bad.toml", DECAY.replace("-x", "-y"));
    assert_fails(&fed(&folder, "statement -", "bad.toml"), "error: standard input:2:7: ");
    assert_fails(&fed(&folder, "dump -", "p.toml"), "error: standard input: not an odecert bundle");
    assert_fails(&fed(&folder, "verify - -", "p.toml"), "only one input can be `-`");
    assert_fails(&fed(&folder, "merge - - -o p.cert", "p.toml"), "only one input can be `-`");
    #[cfg(target_os = "linux")]
    assert_fails(&fed(&folder, "prove - -o p.toml", "p.toml"), "it is also an input");
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_has_status_2_and_replaces_no_file() {
    let folder = Folder::new();
    folder.run("prove p.toml -o p.cert");
    folder.write("old.cert", "earlier");
    let closed_pipe = || Stdio::from(std::io::pipe().unwrap().1);
    let full_disk = || Stdio::from(File::options().write(true).open("/dev/full").unwrap());
    let read_only = || Stdio::from(File::open("/dev/null").unwrap());
    for stdout in [closed_pipe, full_disk, read_only] {
        for line in [
            "--help",
            "--version",
            "help prove",
            "prove -h",
            "example flow",
            "completions bash",
            "statement p.toml",
            "verify p.toml p.cert",
            "dump p.cert",
            "prove p.toml -o -",
            "prove p.toml -o old.cert",
        ] {
            assert_fails(&folder.command(line).stdout(stdout()).output().unwrap(), "cannot write");
        }
    }
    assert_eq!(folder.read("old.cert"), b"earlier");
    assert_eq!(std::fs::read_dir(&folder.0).unwrap().count(), 3);
    assert_holds(&folder.run("--help"), "Usage: odecert");
    assert_holds(&folder.run("--version"), env!("CARGO_PKG_VERSION"));
}
