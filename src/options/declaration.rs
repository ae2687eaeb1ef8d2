//! What is said of an option, so that each front end can offer it.

use super::values::Form;

/// Options that stand together in `--help`. A command takes a group whole or not at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// How sentences are split into tokens.
    Tokens,
    /// What a bad line leads to.
    Strictness,
    /// How tokens become the words of a corpus.
    Words,
    /// Another aligner's links, to start from.
    OutsideLinks,
    /// A person's links, to learn from.
    GivenLinks,
    /// The default model.
    Model,
    Encoder,
    Checkpoints,
    Seed,
    /// Which links and scores are wanted.
    Linking,
}

/// The work that an option bears on. Python's functions take or refuse options by this.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// It is needed both for training and for aligning new text.
    Reading,
    /// It has no effect on a saved model.
    Training,
    /// It changes what is given back, and not what is learnt.
    Linking,
}

impl Group {
    /// The heading in `--help`, unless the group goes under the command's own.
    pub fn heading(self) -> Option<&'static str> {
        match self {
            Self::Tokens | Self::Strictness | Self::Words => Some("Reading text"),
            Self::OutsideLinks => Some("Starting from other links"),
            Self::GivenLinks => Some("Learning from your links"),
            Self::Model => Some("The default model, joint"),
            Self::Encoder => Some("Pretrained encoder"),
            Self::Checkpoints => Some("Checkpoints"),
            Self::Seed => Some("Running"),
            Self::Linking => None,
        }
    }

    pub fn stage(self) -> Stage {
        match self {
            Self::Tokens | Self::Strictness | Self::Words | Self::Encoder => Stage::Reading,
            Self::OutsideLinks
            | Self::GivenLinks
            | Self::Model
            | Self::Checkpoints
            | Self::Seed => Stage::Training,
            Self::Linking => Stage::Linking,
        }
    }
}

/// Other options are named as in Python, such as `keep_case` for `--keep-case`.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub group: Group,
    pub form: Form,
    /// Its first sentence is all that `-h` shows.
    pub help: String,
    /// What `--help` calls the value, unless that is the option's own name.
    pub value_name: Option<&'static str>,
    /// The default that `--help` shows.
    pub default: Option<String>,
    /// The option without which this one has no effect.
    pub requires: Option<&'static str>,
    /// The flags that a command refuses beside this one.
    pub conflicts: &'static [&'static str],
}

impl Declaration {
    pub(super) fn new(group: Group, form: Form, help: impl Into<String>) -> Self {
        let value_name = match form {
            Form::Flag | Form::Choice(_) => None,
            Form::FlagOrName => Some("NAME"),
            Form::Integer(_) => Some("N"),
            Form::Probability => Some("P"),
            Form::Languages => Some("S,T"),
            Form::Seconds => Some("SECONDS"),
            Form::Path | Form::Paths | Form::Links | Form::Model | Form::Dictionary => Some("FILE"),
        };
        Self {
            group,
            form,
            help: help.into(),
            value_name,
            default: None,
            requires: None,
            conflicts: &[],
        }
    }

    pub(super) fn value_name(self, name: &'static str) -> Self {
        Self { value_name: Some(name), ..self }
    }

    pub(super) fn default(self, value: impl ToString) -> Self {
        Self { default: Some(value.to_string()), ..self }
    }

    pub(super) fn requires(self, other: &'static str) -> Self {
        Self { requires: Some(other), ..self }
    }

    pub(super) fn conflicts_with(self, others: &'static [&'static str]) -> Self {
        Self { conflicts: others, ..self }
    }
}
