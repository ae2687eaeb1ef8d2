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

/// Print the word links of a trained state
///
/// It prints one line for each line of the corpus. By default a line has the forward links, a tab
/// and the reverse links, which is what `symmetrise` reads. With the default model, --joint gives
/// the most accurate links.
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
    /// The trained state, or - for standard input
    #[arg(value_name = "STATE", default_value = "-")]
    input: PathBuf,

    /// Print symmetric links. They are chosen from the probabilities of both directions
    #[arg(long, conflicts_with_all = ["forward", "reverse"])]
    joint: bool,

    #[command(flatten)]
    layout: LayoutOptions,

    /// Decode with the model in FILE. For a trained shard, pass the sum of all shards. For new
    /// text, pass any saved model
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

    /// The output format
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
    const COMMON_OPTIONS: &[&str] =
        &["joint", "forward", "reverse", "threshold", "scores", "format", "output"];

    fn run(self) -> Result<()> {
        let show = self.running.start()?;
        let layout = self.layout.layout(self.joint);
        let choice = self.encoder.options().encoder_choice();
        if choice.is_some() && self.counts.is_none() {
            bail_usage!(
                "--pretrained only locates the encoder of a --counts model here; to train with an encoder, put `embed-words` before `sample`"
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
