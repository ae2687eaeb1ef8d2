use std::path::PathBuf;

use clap::{Args, Parser};

use super::{
    filter::Filter,
    options::{Checkpointing, OutputOption, Running},
};
use crate::{
    embedding::{DEFAULT_ENCODER, Pretrained},
    error::Result,
    run::{
        embed::{embed_stage, open_encoder},
        train::Control,
    },
    store::{output::Output, state::State},
};

/// Add a pretrained encoder's word similarities to a state
///
/// Runs each sentence through a multilingual BERT or XLM-R model, on the CPU, and stores how alike
/// each pair's source and target words are. The default model of `sample` then takes these as its
/// prior, as far as the corpus shows that they can be trusted. An encoder that is not in the
/// Hugging Face cache is downloaded first; the default one is 480 MB.
#[derive(Parser, Debug)]
#[command(
    name = "embed-words",
    version,
    after_help = "\
Examples:
  tokid corpus.txt | embed-words | sample | decode --joint
  embed-words --checkpoint run.checkpoint corpus.state -o encoded.state
  embed-words --pretrained=google-bert/bert-base-multilingual-cased --download-only"
)]
pub struct EmbedWords {
    /// The state to start from; - is standard input
    #[arg(value_name = "STATE", default_value = "-")]
    input: PathBuf,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    pretrained: PretrainedOptions,

    /// Fetch and check the encoder, and read no state
    #[arg(long, conflicts_with_all = ["input", "output", "checkpoint"])]
    #[arg(help_heading = "Pretrained encoder")]
    download_only: bool,

    #[command(flatten)]
    checkpointing: Checkpointing,

    #[command(flatten)]
    running: Running,
}

#[derive(Args, Debug)]
#[command(next_help_heading = "Pretrained encoder")]
pub struct PretrainedOptions {
    #[arg(long, value_name = "NAME", require_equals = true, help = format!(
        "Use a multilingual encoder as the prior, which is slower and more accurate. NAME is a \
         folder or a name on the Hugging Face hub [default: {DEFAULT_ENCODER}]"
    ))]
    pretrained: Option<Option<String>>,

    /// The encoder's layer, counted from 1; implies --pretrained [default: just over half way up]
    #[arg(long, value_name = "N")]
    pretrained_layer: Option<usize>,
}

impl PretrainedOptions {
    /// `None` if neither flag was given.
    pub fn choice(&self) -> Option<Pretrained> {
        let (name, layer) = (self.pretrained.clone(), self.pretrained_layer);
        (name.is_some() || layer.is_some()).then(|| Pretrained { name: name.flatten(), layer })
    }
}

impl Filter for EmbedWords {
    fn run(self) -> Result<()> {
        let (show, checkpoint) = (self.running.start()?, self.checkpointing.settings());
        let control = Control { show, checkpoint, ..Control::new("embed-words") };
        if !self.download_only {
            Output::check_binary(self.output.path())?;
        }
        let encoder = open_encoder(&self.pretrained.choice().unwrap_or_default(), &control)?;
        if self.download_only {
            return Ok(());
        }
        embed_stage(State::open(&self.input)?, &encoder, &control)?.write(self.output.path())
    }
}
