//! Becomes the `bayalign` in its own folder, called by the launcher's name.

use std::{
    env, fs, io,
    path::Path,
    process::{Command, ExitCode},
};

fn main() -> ExitCode {
    launch().unwrap_or_else(|error| {
        eprintln!("cannot run the `bayalign` that is installed beside this command: {error}");
        ExitCode::from(127)
    })
}

fn launch() -> io::Result<ExitCode> {
    // pipx and uv put symbolic links on the PATH.
    let launcher = fs::canonicalize(env::current_exe()?)?;
    let program = launcher.with_file_name("bayalign").with_extension(env::consts::EXE_EXTENSION);
    run_as(Command::new(program).args(env::args_os().skip(1)), &launcher)
}

#[cfg(unix)]
fn run_as(command: &mut Command, name: &Path) -> io::Result<ExitCode> {
    use std::os::unix::process::CommandExt;
    Err(command.arg0(name).exec())
}

#[cfg(not(unix))]
fn run_as(command: &mut Command, name: &Path) -> io::Result<ExitCode> {
    let status = command.env("BAYALIGN_COMMAND", name).status()?;
    Ok(status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(1).into())
}
