use std::path::PathBuf;

use clap::{Args, Parser};

use super::{
    declared::{EncoderFlags, LinkingFlags},
    filter::Filter,
    options::{OutputOption, Running},
};
use crate::{
    any_model::decoder,
    error::{Result, bail_usage},
    report::render::{Format, Layout, Selection},
    run::{
        answer::open_model,
        decode::{LinkPrinter, Printer},
        embed::embed_for,
        train::Control,
    },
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
    encoder: EncoderFlags,

    #[command(flatten)]
    running: Running,
}

/// How links are printed.
#[derive(Args, Debug)]
#[group(id = "printing")]
pub struct LayoutOptions {
    #[command(flatten)]
    linking: LinkingFlags,

    /// How each line is written
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl LayoutOptions {
    /// Unless a direction is named, a threshold asks for the symmetric links as `joint` does.
    pub fn layout(&self, joint: bool) -> Layout {
        let mut layout = self.linking.options().layout(self.format);
        if layout.selection == (Selection::Joint { threshold: None }) && !joint {
            layout.selection = Selection::Directions;
        }
        layout
    }
}

impl Filter for Decode {
    fn run(self) -> Result<()> {
        let show = self.running.start()?;
        let layout = self.layout.layout(self.joint);
        let choice = self.encoder.options().encoder_choice();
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
        LinkPrinter::new(layout).print(&state.corpus, &*decoder, &mut output, show)?;
        output.finish()
    }
}
