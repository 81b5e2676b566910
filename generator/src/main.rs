//! The `odecert` command.

fn main() -> std::process::ExitCode {
    odecert::cli::run(std::env::args_os()).into()
}
