//! `--jobs`, and the number of threads that it stands for.

use std::num::IntErrorKind;

/// The address space that a thread needs. glibc alone maps 128 MB to make a thread's heap.
const ROOM: usize = 256 << 20;

#[derive(clap::Args, Clone, Copy)]
pub struct Jobs {
    /// The most threads to use, or 0 for one on each core
    #[arg(short, long, value_name = "N", default_value_t = 0, value_parser = count, allow_negative_numbers = true)]
    jobs: usize,
}

fn count(text: &str) -> Result<usize, &'static str> {
    match text.parse::<usize>() {
        Err(why) if *why.kind() == IntErrorKind::PosOverflow => Ok(usize::MAX),
        count => count.map_err(|_| "give a whole number of threads, or 0 for one on each core"),
    }
}

/// The threads to use for `--jobs`. More than cores gain nothing, and too many use up a limited address space.
pub fn threads_for(jobs: usize) -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    threads(jobs, cores, &limits)
}

impl Jobs {
    pub fn threads(self) -> usize {
        threads_for(self.jobs)
    }

    pub fn options(self) -> odecert_check::Options {
        let mut options = odecert_check::Options::default();
        options.jobs = self.threads();
        options.with_clauses = true;
        options
    }
}

/// `limits` is Linux's table of a process's limits, or empty.
fn threads(asked: usize, cores: usize, limits: &str) -> usize {
    let line = limits.lines().find_map(|line| line.strip_prefix("Max address space"));
    let bytes = line.and_then(|line| line.split_whitespace().next()?.parse().ok()).unwrap_or(usize::MAX);
    let most = cores.min(bytes / ROOM).max(1);
    if asked == 0 { most } else { asked.min(most) }
}

#[test]
fn threads_fit_the_cores_and_the_address_space() {
    let limit =
        |bytes| format!("Max open files  1024  4096  files\nMax address space  {bytes}  unlimited  bytes\n");
    assert_eq!([0, 3, 1000].map(|asked| threads(asked, 64, "")), [64, 3, 64]);
    assert_eq!([0, 3, 1000].map(|asked| threads(asked, 64, &limit("unlimited"))), [64, 3, 64]);
    assert_eq!([0, 3, 1000].map(|asked| threads(asked, 64, &limit("1073741824"))), [4, 3, 4]);
    assert_eq!(threads(0, 64, &limit("100000000")), 1);
}
