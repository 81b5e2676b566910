//! `odecert prove`.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use crate::files::Output;
use crate::shard::Part;
use crate::{Failure, Model, Settings};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use odecert_check::Shard;

use super::behind::search_and_verify;
use super::{Jobs, deliver, print, unchecked, within};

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
    /// Keep to the rules of odecert-verified, which has no tubes for stiff equations and no flat sets for long spans
    #[arg(long)]
    verified: bool,
    /// Take no leap in a long run of a scheme: slower, and with tighter bounds
    #[arg(long)]
    every_step: bool,
    /// Search for up to this long, in place of the default allowance of work
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Do the I-th of N shares of the search, and write it for `odecert merge`
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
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
        let (model, inputs) = Model::read_with_inputs(&self.problem)?;
        let output = Output::new(&self.output, &inputs)?;
        let made = match self.shard {
            Some(shard) if self.is_finished(&model, shard, &output) => {
                return print(format!("{} already holds this shard.\n", self.output.display()));
            }
            Some(shard) => self.search_shard(&model, shard),
            None => self.search_and_check(&model),
        };
        let (bytes, report) = made.map_err(within(&self.problem))?;
        deliver(&output, &bytes, &report)
    }

    fn settings(&self, bar: &ProgressBar) -> Settings {
        let mut settings = Settings::default();
        settings.jobs = self.jobs.threads();
        settings.verified = self.verified;
        settings.every_step = self.every_step;
        settings.deadline = self.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let shown = bar.clone();
        // The proof is wanted even if standard error is closed.
        settings.notes =
            Some(Box::new(move |note| _ = shown.suspend(|| writeln!(std::io::stderr(), "note: {note}"))));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
            let bar = bar.clone();
            settings.progress = Some(Box::new(move |done| bar.set_position((done * TICKS as f64) as u64)));
        }
        settings
    }

    fn is_finished(&self, model: &Model, shard: Shard, output: &Output) -> bool {
        let earlier = output.file().and_then(|file| Part::read(File::open(file).ok()?).ok());
        earlier.is_some_and(|part| part.is_of_model(model, shard) && !part.is_outdated())
    }

    /// The shard's bytes, and what to tell the user about them.
    fn search_shard(&self, model: &Model, shard: Shard) -> Result<(Vec<u8>, String), Failure> {
        let part = Part::certify(model, shard, self.settings(&progress_bar()))?;
        let (Shard { number, count }, path) = (shard, self.output.display());
        Ok((part.to_bytes()?, format!("Wrote shard {number}/{count} to {path}, for `odecert merge`.\n")))
    }

    /// The bundle's bytes, and what to tell the user about them.
    fn search_and_check(&self, model: &Model) -> Result<(Vec<u8>, String), Failure> {
        let bar = progress_bar();
        let search = |settings| {
            let certificate = crate::certify(model, settings)?;
            bar.set_message(if self.no_check { "writing" } else { "checking" });
            Ok(certificate.to_bytes()?)
        };
        if self.no_check {
            let bundle = search(self.settings(&bar))?;
            let report = unchecked(&bundle, &self.output);
            return Ok((bundle, report));
        }
        let (bundle, verdict) =
            search_and_verify(model, (self.settings(&bar), &self.jobs.options()), search)?;
        let theorem = verdict.map_err(|why| {
            Failure::NotProved(format!("the checker refuses the proof that was found: {why}"))
        })?;
        Ok((bundle, theorem.to_string()))
    }
}
