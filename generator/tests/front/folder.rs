//! Running the `odecert` binary in a folder of its own.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::assert_holds;

pub const DECAY: &str = "[ode]\nx = '-x'\n[initial]\nx = 1\n[flow]\nuntil = 1\nfinally = ['x < 0.5']\n";

/// A folder that holds the problem `p.toml`.
pub struct Folder(pub tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("p.toml", DECAY);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_odecert"));
        command.args(line.split_whitespace()).current_dir(&self.0);
        command
    }

    /// Standard output of a command that succeeds in silence.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        assert_eq!((output.status.code(), &*String::from_utf8_lossy(&output.stderr)), (Some(0), ""));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, says: &str) {
        let output = self.command(line).output().unwrap();
        assert_holds(&String::from_utf8_lossy(&output.stderr), says);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(status), 0));
    }
}
