//! Turns the library's declared options into flags.

use std::ffi::OsString;

use clap::{
    Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches,
    builder::{PossibleValue, PossibleValuesParser},
    error::ErrorKind,
    parser::ValueSource,
    value_parser,
};

use crate::options::{
    declaration::Group,
    list::{DeclaredOption, OPTIONS, Options},
    values::Form,
};

pub type TokenFlags = Flags<{ Group::Tokens as u8 }>;
pub type StrictnessFlags = Flags<{ Group::Strictness as u8 }>;
pub type WordFlags = Flags<{ Group::Words as u8 }>;
pub type OutsideLinkFlags = Flags<{ Group::OutsideLinks as u8 }>;
pub type GivenLinkFlags = Flags<{ Group::GivenLinks as u8 }>;
pub type ModelFlags = Flags<{ Group::Model as u8 }>;
pub type EncoderFlags = Flags<{ Group::Encoder as u8 }>;
pub type CheckpointFlags = Flags<{ Group::Checkpoints as u8 }>;
pub type SeedFlags = Flags<{ Group::Seed as u8 }>;
pub type LinkingFlags = Flags<{ Group::Linking as u8 }>;

/// The flags of one group. A command takes them with `#[command(flatten)]`.
#[derive(Debug)]
pub struct Flags<const GROUP: u8> {
    /// The options that were given, by their places in `OPTIONS`, each with its words.
    given: Vec<(usize, Vec<OsString>)>,
}

impl<const GROUP: u8> Flags<GROUP> {
    /// `options`, with those of this group that were given.
    pub fn over(&self, mut options: Options) -> Options {
        for (place, words) in &self.given {
            (OPTIONS[*place].set)(&mut options, words)
                .expect("the words were checked as they were parsed");
        }
        options
    }

    /// The options of this group alone.
    pub fn options(&self) -> Options {
        self.over(Options::new())
    }

    /// The first flag of the group that was given.
    pub fn first_given(&self) -> Option<String> {
        self.given.first().map(|&(place, _)| format!("--{}", flag_name(&OPTIONS[place])))
    }
}

impl<const GROUP: u8> Args for Flags<GROUP> {
    fn augment_args(command: Command) -> Command {
        command.args(members(GROUP).map(|(_, option)| argument(option)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const GROUP: u8> FromArgMatches for Flags<GROUP> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        read_group(GROUP, matches).map(|given| Self { given })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.given.extend(read_group(GROUP, matches)?);
        Ok(())
    }
}

fn members(group: u8) -> impl Iterator<Item = (usize, &'static DeclaredOption)> {
    OPTIONS.iter().enumerate().filter(move |(_, option)| option.declaration.group as u8 == group)
}

fn read_group(group: u8, matches: &ArgMatches) -> Result<Vec<(usize, Vec<OsString>)>, clap::Error> {
    let mut given = Vec::new();
    for (place, option) in members(group) {
        if matches.value_source(option.name) == Some(ValueSource::CommandLine) {
            let words = Vec::from_iter(
                matches.get_raw(option.name).into_iter().flatten().map(OsString::from),
            );
            (option.set)(&mut Options::new(), &words)
                .map_err(|expected| clap::Error::raw(ErrorKind::InvalidValue, expected))?;
            given.push((place, words));
        }
    }
    Ok(given)
}

fn flag_name(option: &DeclaredOption) -> String {
    option.name.replace('_', "-")
}

fn argument(option: &'static DeclaredOption) -> Arg {
    let declaration = &option.declaration;
    let mut flag = Arg::new(option.name)
        .long(flag_name(option))
        .help(&declaration.help)
        .value_name(declaration.value_name.map_or(option.name.to_uppercase(), String::from))
        .conflicts_with_all(declaration.conflicts);
    if let Some(heading) = declaration.group.heading() {
        flag = flag.help_heading(heading);
    }
    if let Some(default) = &declaration.default {
        flag = flag.default_value(default);
    }
    if let Some(other) = declaration.requires {
        flag = flag.requires(other);
    }
    match &declaration.form {
        Form::Flag => flag.action(ArgAction::SetTrue),
        Form::FlagOrName => flag.num_args(0..=1).require_equals(true),
        Form::Choice(choices) => {
            let values = choices.iter().map(|&(name, help)| PossibleValue::new(name).help(help));
            flag.value_parser(PossibleValuesParser::new(values))
        }
        Form::Integer(range) => flag.value_parser(value_parser!(u64).range(range.clone())),
        Form::Probability | Form::Seconds | Form::Languages => {
            flag.value_parser(|text: &str| (option.set)(&mut Options::new(), &[text.into()]))
        }
        Form::Path | Form::Links | Form::Model | Form::Dictionary => {
            flag.value_parser(value_parser!(std::path::PathBuf))
        }
        Form::Paths => {
            flag.value_parser(value_parser!(std::path::PathBuf)).action(ArgAction::Append)
        }
    }
}
