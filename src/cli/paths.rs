//! Checks all the paths of a command together, before it does any work.
//!
//! It works from the clap definitions, so a new path argument needs only a line in [`role`].

use std::{
    any::TypeId,
    fs,
    path::{Path, PathBuf},
    sync::OnceLock,
};

use clap::{Arg, ArgMatches, Command};

use crate::{
    error::{Context, Result, bail_usage},
    run::checkpoint,
    store::{
        container::{Container, Kind},
        destination::{Destination, Identity},
        output::{self, Output},
    },
    text::input,
};

/// What a file holds. An output may replace an input that holds the same, unless that is `Other`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    State,
    Counts,
    StateOrCounts,
    Links,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input(Content),
    /// An input that the command looks for itself, and that may be a folder.
    Resource,
    Output(Content),
    Checkpoint,
    /// A folder in which files named by a number and this suffix are written or removed.
    Numbered(&'static str),
}

/// The role of a path argument, by the names of its command and its field.
pub fn role(command: &str, field: &str) -> Option<Role> {
    use Content::*;
    Some(match (command, field) {
        (
            "tokid" | "embed-words" | "init-ibm1" | "train-em" | "sample" | "hyper" | "fit-gold",
            "output",
        ) => Role::Output(State),
        ("sum-counts", "output") | (_, "save_counts") => Role::Output(Counts),
        ("bayalign" | "decode" | "symmetrise", "output") => Role::Output(Links),
        (_, "output" | "target_output") => Role::Output(Other),
        (_, "checkpoint") => Role::Checkpoint,
        (_, "write_samples") => Role::Numbered(".links"),
        ("tokid", "into") => Role::Numbered(".state"),
        (_, "input" | "inputs") => Role::Input(StateOrCounts),
        (_, "counts" | "prior") => Role::Input(Counts),
        (_, "links" | "reverse") => Role::Input(Links),
        (_, "corpus" | "source" | "target" | "heldout" | "gold" | "dictionary") => {
            Role::Input(Other)
        }
        (_, "source_classes" | "target_classes" | "translations" | "scores") => Role::Input(Other),
        (_, "labels" | "vocabulary" | "fixed_links" | "terms") => Role::Input(Other),
        _ => return None,
    })
}

pub fn path_arguments(command: &Command) -> impl Iterator<Item = &Arg> {
    command
        .get_arguments()
        .filter(|argument| argument.get_value_parser().type_id() == TypeId::of::<PathBuf>())
}

/// One path on the command line, or the standard stream that stands in for it.
struct Use {
    role: Role,
    path: PathBuf,
    /// Such as `--save-counts model`.
    label: String,
    /// False for standard input in place of an operand that the command may do without.
    is_certain: bool,
}

static INPUT_FILES: OnceLock<Vec<PathBuf>> = OnceLock::new();

/// Fails unless each output can be created, and is neither an input nor another output.
pub fn check(command: &Command, matches: &ArgMatches) -> Result<()> {
    let (inputs, others): (Vec<_>, Vec<_>) = uses(command, matches)
        .into_iter()
        .partition(|path| matches!(path.role, Role::Input(_) | Role::Resource));
    let (folders, outputs): (Vec<_>, Vec<_>) =
        others.iter().partition(|path| matches!(path.role, Role::Numbered(_)));
    if others.iter().filter(|path| path.role != Role::Checkpoint).count() > 1 {
        output::outlive_standard_output();
    }
    input::refuse_shared_stdin(inputs.iter().map(|input| input.is_certain.then_some(&input.path)))?;
    for folder in folders {
        check_numbered(folder, inputs.iter().chain(outputs.iter().copied()))?;
    }
    let read = Vec::from_iter(inputs.iter().map(|input| (input, input.input_identity())));
    let mut written: Vec<(&Use, Identity)> = Vec::new();
    for output in outputs {
        if output.role == Role::Checkpoint {
            checkpoint::locate(&output.path)?;
        }
        let destination = Output::check(Some(&output.path))?;
        let Some(identity) = destination.identity() else { continue };
        if let Some((other, _)) = written.iter().find(|other| other.1 == identity) {
            let one = &other.label;
            let other = &output.label;
            bail_usage!("{one} and {other} are the same file; give each output its own");
        }
        let is_replaced = matches!(destination, Destination::File(_));
        for (input, _) in read.iter().filter(|input| input.1.as_ref() == Some(&identity)) {
            if !(is_replaced && output.succeeds(input)) {
                let output = &output.label;
                let input = &input.label;
                bail_usage!(
                    "{output} and {input} are the same file; an output may not overwrite an input"
                );
            }
        }
        written.push((output, identity));
    }
    let files =
        inputs.into_iter().filter(|input| input.role != Role::Resource).map(|input| input.path);
    INPUT_FILES.get_or_init(|| files.filter(|path| !input::is_stdin(path)).collect());
    Ok(())
}

/// Fails if an input that [`check`] saw cannot be opened. It waits until the command has looked
/// at its options, since wrong usage is the more useful thing to report.
pub fn require_inputs() -> Result<()> {
    // Opening a named pipe and closing it again would cut its writer off.
    let is_stream = |path| fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir());
    let mut files = INPUT_FILES.get().into_iter().flatten().filter(|&path| !is_stream(path));
    files.try_for_each(|path| input::open_file(path).map(drop))
}

fn uses(command: &Command, matches: &ArgMatches) -> Vec<Use> {
    let mut uses = Vec::new();
    let has_text_flags = matches.try_contains_id("source").unwrap_or(false);
    let first_operand = command.get_positionals().next().map(Arg::get_id);
    for argument in path_arguments(command) {
        let field = argument.get_id().as_str();
        let role = role(command.get_name(), field).unwrap_or(Role::Resource);
        let is_input = matches!(role, Role::Input(_) | Role::Resource);
        let mut add = |path: &Path, is_certain| {
            let label = match (argument.get_long(), input::is_stdin(path), is_input) {
                (_, true, true) => "standard input".into(),
                (Some(flag), false, _) => format!("--{flag} {}", path.display()),
                (Some(flag), true, _) if field != "output" => format!("--{flag} -"),
                _ => output::display_name(path),
            };
            uses.push(Use { role, path: path.into(), label, is_certain });
        };
        match matches.get_many::<PathBuf>(field) {
            Some(paths) => paths.for_each(|path| add(path, true)),
            None if field == "output" => add(Path::new("-"), true),
            None if argument.is_positional() => {
                let is_first = first_operand == Some(argument.get_id());
                add(Path::new("-"), is_first && !has_text_flags && field != "gold")
            }
            None => {}
        }
    }
    uses
}

impl Use {
    fn input_identity(&self) -> Option<Identity> {
        if input::is_stdin(&self.path) {
            Identity::of_descriptor(0)
        } else {
            Identity::of_path(&self.path)
        }
    }

    /// Whether this output, which is the same file as `input`, is a later version of it.
    fn succeeds(&self, input: &Self) -> bool {
        let (Role::Output(new), Role::Input(old)) = (self.role, input.role) else { return false };
        let holds = |kind| Container::open(&self.path).is_ok_and(|file| file.kind == kind);
        match (old, new) {
            (Content::StateOrCounts, Content::Counts) => holds(Kind::Counts),
            // A filter that writes a state reads nothing else here.
            (Content::StateOrCounts, Content::State) => true,
            _ => old == new && old != Content::Other,
        }
    }
}

/// Makes the folder, which may be meant to hold other outputs too, and keeps them and the inputs
/// off the names of its numbered files.
fn check_numbered<'a>(folder: &Use, others: impl Iterator<Item = &'a Use>) -> Result<()> {
    let Role::Numbered(suffix) = folder.role else { return Ok(()) };
    let made = fs::create_dir_all(&folder.path).and_then(|()| fs::canonicalize(&folder.path));
    let made = made.context(|| format!("cannot create {}", folder.path.display()))?;
    let is_numbered = |path: &Path| {
        let number = path.file_name().and_then(|name| name.to_str()?.strip_suffix(suffix));
        path.parent() == Some(&made) && number.is_some_and(|digits| digits.parse::<u64>().is_ok())
    };
    for other in others {
        if matches!(Destination::of(&other.path), Ok(Destination::File(path)) if is_numbered(&path))
        {
            bail_usage!("{} would overwrite {}; choose another folder", folder.label, other.label);
        }
    }
    Ok(())
}
