//! The files that commands read, of which `-` is standard input.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use crate::Failure;

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the input.
pub fn name(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

pub fn reader(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    Ok(if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(BufReader::new(File::open(path)?)) })
}

pub fn open(path: &Path) -> Result<impl Read + Send, Failure> {
    reader(path).map_err(|why| cannot_read(path, why))
}

pub fn cannot_read(path: &Path, why: io::Error) -> Failure {
    Failure::Invalid(format!("cannot read {}: {why}", name(path)))
}

/// Refuses a second `-`, which would find standard input used up.
pub fn admit(paths: &[impl AsRef<Path>]) -> Result<(), Failure> {
    if paths.iter().filter(|path| is_stdin(path.as_ref())).count() > 1 {
        return Err(Failure::Invalid("only one input can be `-`, which is standard input".into()));
    }
    Ok(())
}

/// Names the input that a failure concerns.
pub fn within(path: &Path) -> impl Fn(Failure) -> Failure {
    move |failure| match failure {
        Failure::Invalid(why) => Failure::Invalid(format!("{}: {why}", name(path))),
        Failure::NotProved(why) => Failure::NotProved(format!("{}: {why}", name(path))),
    }
}
