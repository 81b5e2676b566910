//! `odecert merge`.

use std::path::PathBuf;

use crate::Failure;
use crate::files::Output;
use crate::shard::{Part, join};

use super::{Jobs, deliver, input, unchecked};

#[derive(clap::Args)]
pub struct Merge {
    /// Every file that `prove --shard` wrote, in any order
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    /// Where to write the bundle
    #[arg(short, long, value_name = "OUT.cert")]
    output: PathBuf,
    /// Write the bundle without checking it
    #[arg(long)]
    no_check: bool,
    #[command(flatten)]
    jobs: Jobs,
}

impl Merge {
    pub fn run(self) -> Result<(), Failure> {
        input::admit(&self.shards)?;
        let output = Output::new(&self.output, &self.shards)?;
        let read = |path: &PathBuf| {
            let file = input::reader(path).map_err(|why| Failure::Invalid(format!("cannot be read: {why}")));
            (input::name(path), file.and_then(Part::read))
        };
        let bundle = join(self.shards.iter().map(read).collect())?.to_bytes()?;
        if self.no_check {
            return deliver(&output, &bundle, &unchecked(&bundle, &self.output));
        }
        let theorem = odecert_check::check(&bundle[..], &self.jobs.options())
            .map_err(|why| Failure::NotProved(format!("the checker refuses the merged proof: {why}")))?;
        deliver(&output, &bundle, &theorem.to_string())
    }
}
