//! A launcher is a small program that runs the `bayalign` beside it as another command. It gives
//! each command a second name, such as `bayalign-sample`, that no other package has.

use std::{
    env, fs, io,
    path::{Path, PathBuf},
    process::{Command, ExitCode},
};

/// Windows cannot start a program under another name, so there the name is in this variable.
const NAME_VARIABLE: &str = "BAYALIGN_COMMAND";

/// The whole of a launcher.
pub fn launch() -> ExitCode {
    let launch = || {
        // pipx and uv put symbolic links on the PATH.
        let launcher = fs::canonicalize(env::current_exe()?)?;
        let program = launcher.with_file_name(format!("bayalign{}", env::consts::EXE_SUFFIX));
        run_as(Command::new(program).args(env::args_os().skip(1)), &launcher)
    };
    launch().unwrap_or_else(|error| {
        eprintln!("cannot run the `bayalign` that is installed beside this command: {error}");
        ExitCode::from(127)
    })
}

/// The name that this process was started under, without its prefix.
pub fn launched() -> Option<String> {
    let variable = env::var_os(NAME_VARIABLE).filter(|_| cfg!(windows));
    let path = PathBuf::from(variable.or(env::args_os().next())?);
    let name = path.file_stem()?.to_str()?;
    Some(name.strip_prefix("bayalign-").unwrap_or(name).to_owned())
}

#[cfg(unix)]
fn run_as(command: &mut Command, name: &Path) -> io::Result<ExitCode> {
    use std::os::unix::process::CommandExt;
    Err(command.arg0(name).exec())
}

#[cfg(not(unix))]
fn run_as(command: &mut Command, name: &Path) -> io::Result<ExitCode> {
    let status = command.env(NAME_VARIABLE, name).status()?;
    Ok(status.code().and_then(|code| u8::try_from(code).ok()).unwrap_or(1).into())
}
