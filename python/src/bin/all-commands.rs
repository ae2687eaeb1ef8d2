//! Every command in one executable, which runs the one that it is called as. A wheel installs it
//! as `bayalign`, and a small launcher under each other name, since wheels hold no links.

use std::{env, path::PathBuf, process::ExitCode};

#[global_allocator]
static ALLOCATOR: bayalign::cli::Spilling = bayalign::cli::Spilling;

type Main = fn() -> ExitCode;

const COMMANDS: &[(&str, Main)] = include!(concat!(env!("OUT_DIR"), "/commands.rs"));

fn main() -> ExitCode {
    // Windows cannot start a program under another name, so there the launcher sets a variable.
    let launched = env::var_os("BAYALIGN_COMMAND").filter(|_| cfg!(windows));
    let path = PathBuf::from(launched.or(env::args_os().next()).unwrap_or_default());
    match COMMANDS.iter().find(|(name, _)| path.file_stem() == Some(name.as_ref())) {
        Some((_, main)) => main(),
        None => bayalign::cli::main::<bayalign::cli::Bayalign>(),
    }
}
