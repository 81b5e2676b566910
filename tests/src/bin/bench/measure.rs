//! Running the two programs, and measuring them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use odecert_tests::decimal;
use rug::Rational;
use serde_json::Value;
use wait4::Wait4;

/// What one run of a program cost.
#[derive(Clone, Copy)]
pub struct Cost {
    /// User and system time, in seconds.
    pub cpu: f64,
    /// Elapsed time, in seconds.
    pub wall: f64,
    /// The peak of resident memory.
    pub megabytes: f64,
}

/// A proof and its check.
pub struct Measured {
    pub prove: Cost,
    pub check: Cost,
    pub kilobytes: f64,
    /// The checker's JSON.
    pub result: Value,
}

/// The ends of a bound in the checker's JSON.
pub fn ends(bound: &Value) -> [Rational; 2] {
    [0, 1].map(|end| decimal(bound[end].as_str().expect("a decimal")))
}

impl Measured {
    /// The width of the widest bound, for a table.
    pub fn widest(&self) -> String {
        let bounds = self.result["bounds"].as_object().into_iter().flatten();
        let widest = bounds.map(|(_, bound)| ends(bound)).map(|[low, high]| high - low).max();
        widest.map_or("-".into(), |width| format!("{:.2e}", width.to_f64()))
    }
}

/// Runs the programs that were built beside this one.
pub struct Bench {
    scratch: tempfile::TempDir,
    /// A program is run up to five times, while its runs have taken less than this many seconds.
    pub repeat_within: f64,
}

impl Bench {
    pub fn new(repeat_within: f64) -> Self {
        Self { scratch: tempfile::tempdir().expect("a scratch folder"), repeat_within }
    }

    /// The cheapest of some runs of a program, and what it printed. If it fails, how it did.
    fn run(
        &self,
        program: &str,
        file: &Path,
        before: &[&str],
        after: &[&str],
    ) -> Result<(Cost, Vec<u8>), String> {
        let (program, output) = (
            std::env::current_exe().expect("a path").with_file_name(program),
            self.scratch.path().join("output"),
        );
        let errors = self.scratch.path().join("errors");
        let once = || {
            let (mut command, started) = (Command::new(&program), Instant::now());
            command.current_dir(self.scratch.path()).args(before).arg(file).args(after);
            command.stderr(std::fs::File::create(&errors).expect("a scratch file"));
            command.stdout(std::fs::File::create(&output).expect("a scratch file"));
            let used = command.spawn().and_then(Wait4::wait4).expect("the program runs");
            let (usage, wall) = (used.rusage, started.elapsed().as_secs_f64());
            let cpu = (usage.utime + usage.stime).as_secs_f64();
            if !used.status.success() {
                let why = std::fs::read_to_string(&errors).expect("the errors");
                return Err(format!("{} after {cpu:.1} s: {}", used.status, why.trim()));
            }
            Ok(Cost { cpu, wall, megabytes: usage.maxrss as f64 / 1e6 })
        };
        let mut costs = vec![once()?];
        while costs.len() < 5 && costs.iter().map(|cost| cost.wall).sum::<f64>() < self.repeat_within {
            costs.push(once()?);
        }
        costs.sort_by(|a, b| a.wall.total_cmp(&b.wall));
        Ok((costs[0], std::fs::read(output).expect("the output")))
    }

    /// Checks the latest bundle.
    pub fn check(&self, options: &[&str]) -> (Cost, Value) {
        let (cost, output) = self
            .run("odecert-check", Path::new("out.cert"), &["--json"], options)
            .expect("the checker accepts what the search finds");
        (cost, serde_json::from_slice(&output).expect("JSON"))
    }

    /// Proves and checks a problem, on one thread.
    pub fn measure(&self, problem: &Path) -> Measured {
        self.attempt(problem).unwrap_or_else(|why| panic!("{}: {why}", problem.display()))
    }

    /// The same, where the search may fail.
    pub fn attempt(&self, problem: &Path) -> Result<Measured, String> {
        let problem = problem.canonicalize().expect("the problem exists");
        let (prove, _) =
            self.run("odecert", &problem, &["prove"], &["-o", "out.cert", "--no-check", "--jobs", "1"])?;
        let (check, result) = self.check(&["--jobs", "1"]);
        let size = std::fs::metadata(self.scratch.path().join("out.cert")).expect("the bundle").len();
        Ok(Measured { prove, check, kilobytes: size as f64 / 1e3, result })
    }

    /// Writes a problem to a scratch file.
    pub fn problem(&self, text: &str) -> PathBuf {
        let path = self.scratch.path().join("problem.toml");
        std::fs::write(&path, text).expect("a scratch file");
        path
    }
}
