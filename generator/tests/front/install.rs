//! `scripts/install-packages.sh`, on a mock of a bare Debian.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use crate::assert_holds;
use crate::folder::Folder;

/// It has a compiler without headers, and an `apt-get` that notes its arguments and supplies what they name.
fn bare_debian(user: u32) -> Folder {
    let folder = Folder::new();
    fs::create_dir(folder.path("the path")).unwrap();
    symlink("/usr/bin/env", folder.path("the path/env")).unwrap();
    program(&folder, "id", &format!("echo {user}"));
    program(&folder, "cc", "read -r line; test -f installed");
    let supply = "echo \"$*\" > installed; for name in m4 cmp; do /bin/ln -sf id \"$PATH/$name\"; done";
    program(&folder, "apt-get", &format!("if [ \"$1\" = install ]; then {supply}; fi"));
    folder
}

fn program(folder: &Folder, name: &str, script: &str) {
    // A child writes it: a file that this process has open for writing cannot be run by another test's child.
    let path = folder.path(&format!("the path/{name}"));
    let write = ["-c", "printf '#!/bin/sh\\n%s\\n' \"$0\" > \"$1\"", script];
    assert!(Command::new("sh").args(write).arg(&path).status().unwrap().success());
    fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
}

/// The status and the messages.
fn install(folder: &Folder, programs: &[&str]) -> (Option<i32>, String) {
    let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/install-packages.sh"));
    let output = command.args(programs).current_dir(&folder.0).env("PATH", folder.path("the path")).output();
    output.map(|output| (output.status.code(), String::from_utf8(output.stderr).unwrap())).unwrap()
}

#[test]
fn what_is_missing_is_installed_once_from_its_package() {
    let folder = bare_debian(0);
    assert_eq!(install(&folder, &["cc", "m4", "cmp", "env"]).0, Some(0));
    assert!(folder.read("installed").ends_with(b" gcc libc6-dev m4 diffutils\n"));
    assert_eq!(install(&folder, &["cc", "m4", "cmp", "env"]), (Some(0), String::new()));
    assert_holds(&install(&folder, &["parallel"]).1, "parallel is still missing");
}

#[test]
fn a_user_needs_sudo_only_to_install() {
    let folder = bare_debian(1000);
    assert_eq!(install(&folder, &["env"]), (Some(0), String::new()));
    let (status, message) = install(&folder, &["m4"]);
    assert_eq!(status, Some(1));
    assert_holds(&message, "there is no sudo. Install these as root, with apt-get, and try again: m4");
    program(&folder, "sudo", "echo asked > sudo; exec \"$@\"");
    assert_eq!(install(&folder, &["m4"]).0, Some(0));
    assert_eq!(folder.read("sudo"), b"asked\n");
}
