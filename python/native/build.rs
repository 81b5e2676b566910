//! Makes the source of the command `odecert-check` fit to include, and sets the linker up for Python.

use std::path::Path;
use std::{env, fs, io};

const COMMAND: &str = "../../checker/src/main.rs";

fn main() -> io::Result<()> {
    pyo3_build_config::add_extension_module_link_args();
    println!("cargo::rerun-if-changed={COMMAND}");
    // `include!` admits no inner doc comment.
    let source = fs::read_to_string(COMMAND)?.replace("//!", "//");
    let folder = env::var_os("OUT_DIR").expect("Cargo sets it for a build script");
    fs::write(Path::new(&folder).join("check_command.rs"), source)
}
