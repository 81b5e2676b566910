//! What goes in and what comes out: bytes, limits, printed statements and the command.

mod command;
mod container;
mod hostile;
mod limits;
mod printing;
mod shards;
