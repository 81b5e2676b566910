//! The command `odecert-check`, compiled from the checker's own source so that the two cannot differ.

include!(concat!(env!("OUT_DIR"), "/check_command.rs"));

thread_local! {
    static COMMAND_LINE: std::cell::Cell<Vec<std::ffi::OsString>> = Default::default();
}

impl Arguments {
    /// Takes the place of [`Parser::try_parse`], which would read the interpreter's arguments.
    fn try_parse() -> std::result::Result<Self, clap::Error> {
        let command = <Self as clap::CommandFactory>::command().name("odecert-check");
        clap::FromArgMatches::from_arg_matches(&command.try_get_matches_from(COMMAND_LINE.take())?)
    }
}

/// Runs the command, and gives its exit status.
pub fn status(arguments: Vec<std::ffi::OsString>) -> u8 {
    COMMAND_LINE.set(arguments);
    let code = main();
    (0..=u8::MAX).find(|status| code == ExitCode::from(*status)).unwrap_or(2)
}
