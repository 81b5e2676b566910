//! Writing files so that a failed run never replaces a good one.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Failure;

/// As many symbolic links as Linux follows.
const LINKS: usize = 40;

/// A place to write a result to.
#[derive(Clone, Debug)]
pub struct Output {
    name: PathBuf,
    target: Target,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Target {
    Stdout,
    /// A device, a pipe or an open descriptor, which cannot be replaced.
    Stream,
    /// A regular file, with links followed. It need not exist.
    File(PathBuf),
}

impl Output {
    /// Standard output.
    pub fn stdout() -> Self {
        Self { name: "standard output".into(), target: Target::Stdout }
    }

    /// Makes sure that `path` can be written and is none of `inputs`. `-` is standard output or input.
    ///
    /// This leaves nothing on disk, so a long search may follow and be killed.
    pub fn new(path: &Path, inputs: &[impl AsRef<Path>]) -> Result<Self, Failure> {
        let target = resolve(path).map_err(|why| cannot_write(path, why))?;
        if let Target::File(file) = &target {
            let real = file.canonicalize().ok();
            if real.is_some() && inputs.iter().any(|input| real_input(input.as_ref()) == real) {
                return Err(cannot_write(path, "it is also an input; choose another name"));
            }
            temporary_beside(file).map_err(|why| cannot_write(path, why))?;
        }
        Ok(Self { name: path.to_owned(), target })
    }

    /// Whether this is standard output.
    pub fn is_stdout(&self) -> bool {
        self.target == Target::Stdout
    }

    /// The regular file that a write would replace, if this is one.
    pub fn file(&self) -> Option<&Path> {
        if let Target::File(file) = &self.target { Some(file) } else { None }
    }

    /// Writes `bytes`. A regular file holds either all of them or what it held before.
    pub fn write(&self, bytes: &[u8]) -> Result<(), Failure> {
        let written = match &self.target {
            Target::Stdout => write_stdout(bytes),
            Target::Stream => {
                OpenOptions::new().append(true).open(&self.name).and_then(|mut to| to.write_all(bytes))
            }
            Target::File(file) => stage(file, bytes).and_then(|staged| replace(file, staged)),
        };
        written.map_err(|why| cannot_write(&self.name, why))
    }

    /// Writes `bytes`, and `report` to standard output. If either fails, a regular file stays as it was.
    ///
    /// This serves the `odecert` command, and is no part of the library's interface.
    #[doc(hidden)]
    pub fn write_with_report(&self, bytes: &[u8], report: &str) -> Result<(), Failure> {
        let print = || Self::stdout().write(report.as_bytes());
        let Target::File(file) = &self.target else { return self.write(bytes).and_then(|()| print()) };
        let staged = stage(file, bytes).map_err(|why| cannot_write(&self.name, why))?;
        print()
            .map_err(|why| Failure::Invalid(format!("{why}, so {} is not written", self.name.display())))?;
        replace(file, staged).map_err(|why| cannot_write(&self.name, why))
    }
}

fn cannot_write(path: &Path, why: impl std::fmt::Display) -> Failure {
    Failure::Invalid(format!("cannot write {}: {why}", path.display()))
}

/// The file behind an input, even if the shell has redirected it to standard input.
fn real_input(path: &Path) -> Option<PathBuf> {
    if path == Path::new("-") { Path::new("/dev/stdin") } else { path }.canonicalize().ok()
}

fn write_stdout(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.flush()?;
    // `Stdout` reports success on a descriptor that is not open for writing, and a file does not.
    #[cfg(unix)]
    let mut stdout = File::from(std::os::fd::AsFd::as_fd(&stdout).try_clone_to_owned()?);
    stdout.write_all(bytes).and_then(|()| stdout.flush())
}

fn resolve(path: &Path) -> io::Result<Target> {
    if path == Path::new("-") {
        return Ok(Target::Stdout);
    }
    let mut path = path.to_owned();
    for _ in 0..LINKS {
        if ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name)) {
            return Ok(Target::Stdout);
        }
        if path.starts_with("/dev/fd") || path.starts_with("/proc/self/fd") {
            return fs::metadata(path).map(|_| Target::Stream);
        }
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => path = folder(&path).join(fs::read_link(&path)?),
            Ok(found) if found.is_dir() => return Err(io::Error::other("it is a folder")),
            Ok(found) if !found.is_file() => return Ok(Target::Stream),
            Ok(found) if found.permissions().readonly() => return Err(io::Error::other("it is read-only")),
            Err(why) if why.kind() != ErrorKind::NotFound => return Err(why),
            Err(_)
                if !folder(&path).is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) =>
            {
                return Err(io::Error::other("its folder does not exist"));
            }
            _ => return Ok(Target::File(path)),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

fn folder(file: &Path) -> &Path {
    file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A hidden file on the same file system, with the permissions of any new file.
fn temporary_beside(file: &Path) -> io::Result<NamedTempFile> {
    let create = |path: &Path| File::create_new(path);
    tempfile::Builder::new().prefix(".odecert-").suffix(".partial").make_in(folder(file), create)
}

/// A whole copy of `bytes` on disk, ready to take the place of `file`.
fn stage(file: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let mut temporary = temporary_beside(file)?;
    if let Ok(old) = fs::metadata(file) {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    temporary.as_file_mut().write_all(bytes)?;
    temporary.as_file().sync_all()?;
    Ok(temporary)
}

fn replace(file: &Path, temporary: NamedTempFile) -> io::Result<()> {
    temporary.persist(file)?;
    // Not every system can sync a folder, and the file is whole either way.
    let _ = File::open(folder(file)).and_then(|folder| folder.sync_all());
    Ok(())
}
