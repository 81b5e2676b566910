//! `odecert prove`.

use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use odecert::files::Output;
use odecert::{Failure, Problem, Settings};

use super::{Jobs, print, within};

const TICKS: u64 = 1000;

#[derive(clap::Args)]
pub struct Prove {
    /// The problem file
    problem: PathBuf,
    /// Where to write the bundle
    #[arg(short, long, value_name = "OUT.cert")]
    output: PathBuf,
    /// Write the bundle without checking it
    #[arg(long)]
    no_check: bool,
    /// Give up the search after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    jobs: Jobs,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("give a number of seconds, as in 30 or 0.5")
}

/// A bar on standard error, which indicatif hides unless that is a terminal.
fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {elapsed}");
    let bar = ProgressBar::new(TICKS).with_style(style.expect("the template is well formed"));
    bar.with_message("searching").with_finish(ProgressFinish::AndClear)
}

impl Prove {
    pub fn run(self) -> Result<(), Failure> {
        let (problem, inputs) = Problem::read_with_inputs(&self.problem)?;
        let output = Output::new(&self.output, &inputs)?;
        let (bundle, report) = self.search_and_check(&problem).map_err(within(&self.problem))?;
        output.write(&bundle)?;
        if output.is_stdout() {
            // The bundle is out, so a closed standard error is no failure.
            let _ = std::io::stderr().write_all(report.as_bytes());
            return Ok(());
        }
        print(report)
    }

    /// The bundle's bytes, and what to tell the user about them.
    fn search_and_check(&self, problem: &Problem) -> Result<(Vec<u8>, String), Failure> {
        let (bar, options) = (progress_bar(), self.jobs.options());
        let mut settings = Settings::default();
        settings.jobs = options.jobs;
        settings.deadline = self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
            let bar = bar.clone();
            settings.progress = Some(Box::new(move |done| bar.set_position((done * TICKS as f64) as u64)));
        }
        let bundle = odecert::prove(problem, &settings)?.to_bytes()?;
        if self.no_check {
            let report =
                format!("Wrote {} bytes to {}, not yet checked.\n", bundle.len(), self.output.display());
            return Ok((bundle, report));
        }
        bar.set_message("checking");
        let theorem = odecert::verify(problem, &bundle[..], &options).map_err(|why| {
            Failure::NotProved(format!("the checker refuses the proof that was found: {why}"))
        })?;
        Ok((bundle, theorem.to_string()))
    }
}
