//! Long jobs and many machines: shards, kills and full disks.

use std::fs;
use std::process::{Command, Output};

use odecert_check::bundle::Certificate;
use odecert_check::{Error, Options, check};

use crate::folder::{DECAY, Folder};
use crate::{assert_holds, starter};

const CYCLE: &str = include_str!("../data/cycle.toml");

/// A folder whose `problem.toml` is a trapping claim with five cells.
fn trapping() -> Folder {
    let folder = Folder::new();
    folder.write("problem.toml", CYCLE);
    folder.write("cycle.csv", include_str!("../data/cycle.csv"));
    folder
}

fn prove_shards(folder: &Folder, problem: &str, count: usize) {
    for number in 1..=count {
        let report = folder.run(&format!("prove {problem} --shard {number}/{count} -o {number}.shard"));
        assert_holds(&report, &format!("Wrote shard {number}/{count}"));
    }
}

/// A shell in `folder` that finds `odecert` on its path.
#[cfg(unix)]
fn shell(folder: &Folder, script: &str) -> Command {
    let binaries = std::path::Path::new(env!("CARGO_BIN_EXE_odecert")).parent().unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", script]).current_dir(&folder.0).env("HOME", folder.0.path());
    shell.env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
    shell
}

fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into()
}

#[test]
fn merged_shards_are_the_bytes_of_a_single_run() {
    for problem in ["problem.toml", "p.toml"] {
        let folder = trapping();
        let theorem = folder.run(&format!("prove {problem} -o single.cert"));
        prove_shards(&folder, problem, 3);
        assert_eq!(folder.run("merge 3.shard 1.shard 2.shard -o merged.cert"), theorem);
        assert_eq!(folder.read("merged.cert"), folder.read("single.cert"));
        assert_holds(&folder.run("merge 1.shard 2.shard 3.shard -o x.cert --no-check"), "not yet checked");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn any_number_of_jobs_fits_in_a_gigabyte() {
    let folder = trapping();
    let theorem = folder.run("prove problem.toml -o single.cert -j 1");
    for jobs in ["-j 0", "--jobs 1000", "-j99999999999999999999999"] {
        let script = format!("ulimit -v 1000000; odecert prove problem.toml -o many.cert {jobs}");
        let output = shell(&folder, &script).output().unwrap();
        assert_eq!((output.status.code(), stderr(&output)), (Some(0), String::new()));
        assert_eq!(output.stdout, theorem.as_bytes());
        assert_eq!(folder.read("many.cert"), folder.read("single.cert"));
    }
}

#[test]
fn even_the_only_shard_is_no_bundle() {
    let folder = Folder::new();
    prove_shards(&folder, "p.toml", 1);
    let refusal = check(&folder.read("1.shard")[..], &Options::default()).unwrap_err();
    assert_holds(&refusal.to_string(), "not an odecert bundle");
}

#[test]
fn only_a_finished_shard_of_the_same_problem_is_kept() {
    let folder = Folder::new();
    let again = |shard| folder.run(&format!("prove p.toml --shard {shard} -o 1.shard"));
    assert_holds(&again("1/2"), "Wrote");
    assert_holds(&again("1/2"), "already holds");
    let whole = folder.read("1.shard");
    folder.write("1.shard", &whole[..whole.len() - 1]);
    assert_holds(&again("1/2"), "Wrote");
    assert_eq!(folder.read("1.shard"), whole);
    assert_holds(&again("1/3"), "Wrote");
    folder.write("p.toml", DECAY.replace("0.5", "0.6"));
    assert_holds(&again("1/3"), "Wrote");
    for unfit in ["0/3", "4/3", "3", "1/0"] {
        folder.fails(&format!("prove p.toml --shard {unfit} -o 1.shard"), 2, "write I/N");
    }
}

#[test]
fn merge_names_each_shard_at_fault() {
    let folder = trapping();
    prove_shards(&folder, "problem.toml", 3);
    folder.run("prove p.toml --shard 3/3 -o foreign.shard");
    folder.run("prove p.toml -o p.cert");
    folder.write("copy.shard", folder.read("2.shard"));
    let mut damaged = folder.read("3.shard");
    damaged[72] ^= 1;
    folder.write("damaged.shard", damaged);
    for (shards, fault) in [
        ("2.shard", "missing from 3 shards: 1,3"),
        ("1.shard 2.shard 3.shard copy.shard", "copy.shard: repeats shard 2/3, which 2.shard holds"),
        ("1.shard 2.shard damaged.shard", "damaged.shard: damaged"),
        ("foreign.shard 1.shard 2.shard", "foreign.shard: from another problem"),
        ("1.shard 2.shard 3.shard p.cert", "p.cert: not a shard"),
        ("1.shard 2.shard absent.shard", "absent.shard: cannot be read"),
    ] {
        folder.fails(&format!("merge {shards} -o out.cert"), 2, fault);
    }
    folder.fails("merge 1.shard 2.shard 3.shard -o 3.shard", 2, "it is also an input");
    assert!(!folder.path("out.cert").exists());
}

#[test]
fn merge_trusts_no_shard() {
    let folder = trapping();
    prove_shards(&folder, "problem.toml", 2);
    let shard = folder.read("2.shard");
    let forge = |edit: fn(&mut Certificate)| {
        let (header, rest) = shard.split_at(76);
        let mut bundle = Certificate::read(&rest[..rest.len() - 64]).unwrap();
        edit(&mut bundle);
        let body = [header, &bundle.to_bytes().unwrap()].concat();
        folder.write("2.shard", [&body, odecert_check::bundle::sha256(&body).as_bytes()].concat());
    };
    forge(|bundle| bundle.records.clear());
    folder.fails("merge 1.shard 2.shard -o out.cert", 1, "the checker refuses the merged proof");
    forge(|bundle| bundle.statement.title = None);
    folder.fails(
        "merge 1.shard 2.shard -o out.cert",
        2,
        "2.shard: has other cells, another plan or another format",
    );
    assert!(!folder.path("out.cert").exists());
}

#[cfg(unix)]
#[test]
fn the_documented_line_for_gnu_parallel_works() {
    let page = fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/clusters.md")).unwrap();
    let line = page.lines().find(|line| line.contains("| parallel ")).unwrap();
    let folder = trapping();
    let output = shell(&folder, line).output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    folder.run("prove problem.toml -o single.cert");
    assert_eq!(folder.read("problem.cert"), folder.read("single.cert"));
}

#[cfg(unix)]
#[test]
fn the_slurm_script_proves_the_shard_of_its_task() {
    let folder = Folder::new();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/prove.sbatch");
    let output = shell(&folder, "SLURM_ARRAY_TASK_ID=2 \"$0\" p.toml 3 shards").arg(script).output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    folder.fails("merge shards/2.shard -o p.cert", 2, "missing from 3 shards: 1,3");
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_during_the_search_leaves_the_earlier_output_and_nothing_else() {
    use std::os::unix::process::ExitStatusExt;
    for signal in [2, 9, 15] {
        let folder = Folder::new();
        folder.write("p.toml", starter("trapping"));
        folder.write("p.cert", "earlier");
        let mut search = Command::new("env");
        // A shell starts its background jobs with interrupts ignored.
        search.args(["--default-signal", env!("CARGO_BIN_EXE_odecert"), "prove", "p.toml", "-o", "p.cert"]);
        let mut search = search.current_dir(&folder.0).spawn().unwrap();
        // The search has begun once it has threads.
        while fs::read_dir(format!("/proc/{}/task", search.id())).unwrap().count() < 2 {
            assert_eq!(search.try_wait().unwrap(), None);
            std::thread::yield_now();
        }
        assert!(shell(&folder, &format!("kill -{signal} {}", search.id())).status().unwrap().success());
        assert_eq!(search.wait().unwrap().signal(), Some(signal));
        assert_eq!(folder.read("p.cert"), b"earlier");
        assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2);
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_or_a_kill_while_writing_leaves_the_earlier_output() {
    let folder = trapping();
    folder.write("p.cert", "earlier");
    let leftovers = || {
        let paths = fs::read_dir(&folder.0).unwrap().map(|entry| entry.unwrap().path());
        paths.filter(|path| path.extension().is_some_and(|end| end == "partial")).collect::<Vec<_>>()
    };
    // Past this limit on its size a write fails, or else its signal kills the writer.
    let prove = "ulimit -c 0; ulimit -f 1; exec odecert prove problem.toml -o p.cert";
    let full = shell(&folder, &format!("trap '' XFSZ; {prove}")).output().unwrap();
    assert_holds(&stderr(&full), "cannot write p.cert");
    assert_eq!((full.status.code(), full.stdout.len(), leftovers().len()), (Some(2), 0, 0));

    let killed = shell(&folder, prove).output().unwrap();
    assert_eq!((killed.status.code(), killed.stdout.len()), (None, 0));
    let verdict = check(fs::File::open(&leftovers()[0]).unwrap(), &Options::default());
    assert!(matches!(verdict, Err(Error::Unreadable(why)) if why.contains("cut short")));
    assert_eq!(folder.read("p.cert"), b"earlier");
}
