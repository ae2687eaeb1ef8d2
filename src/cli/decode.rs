use std::path::PathBuf;

use clap::{Args, Parser};

use super::{
    embed_words::PretrainedOptions,
    filter::Filter,
    options::{OutputOption, Running},
};
use crate::{
    any_model::decoder,
    error::{Result, bail_usage},
    report::render::{Format, Layout, Selection},
    run::{answer::open_model, decode::Printer, embed::embed_for, train::Control},
    sides::Direction,
    store::state::State,
};

/// Print the word links of a trained state, one line for each line of its text
///
/// Links are `source-target`, counted from 0 and sorted. By default a line is the forward links,
/// a tab and the reverse links, which is what `symmetrise` reads. For the `joint` model this
/// runs the last sweep, and --joint is the most accurate choice.
#[derive(Parser, Debug)]
#[command(
    name = "decode",
    version,
    after_help = "\
Examples:
  tokid corpus.txt | sample | decode --joint > corpus.links
  tokid corpus.txt | init-ibm1 | decode | symmetrise > corpus.links"
)]
pub struct Decode {
    /// The state to decode; - is standard input
    #[arg(value_name = "STATE", default_value = "-")]
    input: PathBuf,

    /// Print one symmetric set of links, from both directions' probabilities
    #[arg(long, conflicts_with_all = ["forward", "reverse"])]
    joint: bool,

    #[command(flatten)]
    layout: LayoutOptions,

    /// Use these counts: the sum of all shards for a trained shard, or any model for new text
    #[arg(long, value_name = "FILE")]
    counts: Option<PathBuf>,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    pretrained: PretrainedOptions,

    #[command(flatten)]
    running: Running,
}

/// How links are printed.
#[derive(Args, Debug)]
#[group(id = "printing")]
pub struct LayoutOptions {
    /// Print the forward links alone: each target word has at most one
    #[arg(long, conflicts_with_all = ["reverse", "threshold"])]
    forward: bool,

    /// Print the reverse links alone: each source word has at most one
    #[arg(long, conflicts_with = "threshold")]
    reverse: bool,

    /// The least probability of a symmetric link; raise it for precision [default: 0.3; 0.4 for a
    /// thorough model]
    #[arg(long, value_name = "P", value_parser = probability)]
    threshold: Option<f32>,

    /// Add a last column from 0 to 1: under the default model, the probability that the pair is a
    /// whole translation, so keep what scores 0.5 or more
    #[arg(long)]
    scores: bool,

    /// How each line is written
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

fn probability(text: &str) -> std::result::Result<f32, &'static str> {
    text.parse().ok().filter(|p| (0.0..=1.0).contains(p)).ok_or("expected a number from 0 to 1")
}

impl LayoutOptions {
    /// A threshold, like `joint`, asks for the symmetric links unless a direction is named.
    pub fn layout(&self, joint: bool) -> Layout {
        let selection = if self.forward {
            Selection::Only(Direction::Forward)
        } else if self.reverse {
            Selection::Only(Direction::Reverse)
        } else if joint || self.threshold.is_some() {
            Selection::Joint { threshold: self.threshold }
        } else {
            Selection::Directions
        };
        Layout { selection, format: self.format, scores: self.scores }
    }
}

impl Filter for Decode {
    fn run(self) -> Result<()> {
        let (show, layout) = (self.running.start()?, self.layout.layout(self.joint));
        let choice = self.pretrained.choice();
        if choice.is_some() && self.counts.is_none() {
            bail_usage!(
                "here --pretrained says where the encoder of --counts is; to train with one, put `embed-words` before `sample`"
            );
        }
        let mut state = State::open(&self.input)?;
        let saved =
            self.counts.map(|path| open_model(&path, |_| state.corpus.tokenising)).transpose()?;
        if let Some(model) = &saved {
            let control = Control { show, ..Control::new("decode") };
            state = embed_for(model, state, choice.as_ref(), &control)?;
        }
        let decoder = match &saved {
            Some(model) => model.decoder_for_state(&state)?,
            None => decoder(&state, layout.wanted())?,
        };
        let mut output = self.output.create()?;
        Printer::new(layout, &mut output).print(&state.corpus, &*decoder, show)?;
        output.finish()
    }
}
