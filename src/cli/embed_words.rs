use std::path::PathBuf;

use clap::Parser;

use super::{
    declared::{CheckpointFlags, EncoderFlags},
    filter::Filter,
    options::{OutputOption, Running},
};
use crate::{
    error::Result,
    run::embed::{embed_stage, open_encoder},
    store::{output::Output, state::State},
};

/// Add a pretrained encoder's word similarities to a state
///
/// It runs each sentence through a multilingual BERT or XLM-R model on the CPU, and stores the
/// similarity of each source word to each target word. The default model of `sample` uses these as
/// its prior. The encoder is downloaded if it is not in the Hugging Face cache. The default one is
/// 480 MB.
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
    /// The input state, or - for standard input
    #[arg(value_name = "STATE", default_value = "-")]
    input: PathBuf,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    encoder: EncoderFlags,

    /// Only download and check the encoder
    #[arg(long, conflicts_with_all = ["input", "output", "checkpoint"])]
    #[arg(help_heading = "Pretrained encoder")]
    download_only: bool,

    #[command(flatten)]
    checkpoints: CheckpointFlags,

    #[command(flatten)]
    running: Running,
}

impl Filter for EmbedWords {
    const COMMON_OPTIONS: &[&str] = &["pretrained", "download_only", "checkpoint", "output"];

    fn run(self) -> Result<()> {
        let options = self.encoder.over(self.checkpoints.options());
        let control = options.control("embed-words", self.running.start()?);
        if !self.download_only {
            Output::check_binary(self.output.path())?;
        }
        let encoder = open_encoder(&options.encoder_choice().unwrap_or_default(), &control)?;
        if self.download_only {
            return Ok(());
        }
        embed_stage(State::open(&self.input)?, &encoder, &control)?.write(self.output.path())
    }
}
