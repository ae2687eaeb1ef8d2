use std::path::PathBuf;

use clap::Parser;

use super::{corpus_options::LayoutOptions, filter::Filter, options::OutputOption};
use crate::{
    error::Result,
    store::output::Output,
    text::{
        input,
        lines::Lines,
        pairs::PairReader,
        selection::{Selected, copy_records},
    },
};

/// Copy the pairs of a corpus that have a high enough score
///
/// Records are copied unchanged, with their columns, quotes, line endings and encoding. Headers are
/// always copied, as is the XML around the units of a TMX or XLIFF file. A PO entry with plural
/// forms has the lowest of their scores. When an XLIFF unit is copied, its rejected segments lose
/// their translations.
#[derive(Parser, Debug)]
#[command(
    group = clap::ArgGroup::new("target_use").args(["target_output", "line_numbers"]),
    name = "select-pairs",
    version,
    after_help = "\
Examples:
  bayalign --scores crawl.txt | select-pairs crawl.txt -o kept.txt
  bayalign --raw --scores memory.tmx > memory.scores
  select-pairs memory.tmx memory.scores --below -o dropped.tmx.gz
  select-pairs -s crawl.en -t crawl.fr crawl.scores -o kept.en --target-output kept.fr"
)]
pub struct SelectPairs {
    /// The text that was scored. Leave it out if you pass -s and -t
    #[arg(value_name = "CORPUS", required_unless_present = "source")]
    corpus: Option<PathBuf>,

    /// The output of `bayalign --scores`. Any file with a number in the last column of each line
    /// will do [default: standard input]
    #[arg(value_name = "SCORES", conflicts_with = "source")]
    scores: Option<PathBuf>,

    /// The lowest score to keep
    #[arg(long, value_name = "P", default_value_t = 0.5, allow_negative_numbers = true)]
    #[arg(value_parser = number)]
    min_score: f64,

    /// Copy the pairs that score less instead
    #[arg(long)]
    below: bool,

    /// Print line numbers instead of copying. Each is the line of SCORES that decided a selected
    /// record
    #[arg(long)]
    line_numbers: bool,

    #[command(flatten)]
    output: OutputOption,

    /// With -t, write the target sentences to FILE. The source sentences go to the usual output
    #[arg(long, value_name = "FILE", requires = "target")]
    target_output: Option<PathBuf>,

    /// Source sentences, one per line. Use it with -t, in place of CORPUS
    #[arg(short, long, value_name = "FILE", requires = "target", help_heading = "Reading text")]
    #[arg(conflicts_with = "csv")]
    source: Option<PathBuf>,

    /// Their translations, one per line
    #[arg(short, long, value_name = "FILE", help_heading = "Reading text")]
    #[arg(requires = "source", requires = "target_use")]
    target: Option<PathBuf>,

    #[command(flatten)]
    layout: LayoutOptions,
}

fn number(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number")
}

impl Filter for SelectPairs {
    const COMMON_OPTIONS: &[&str] =
        &["min_score", "below", "header", "source", "target", "target_output", "output"];

    fn run(self) -> Result<()> {
        let (first, scores) = match self.source {
            Some(source) => (source, self.corpus),
            None => (self.corpus.unwrap_or_default(), self.scores),
        };
        let scores = scores.unwrap_or("-".into());
        input::refuse_shared_stdin([Some(&first), self.target.as_ref(), Some(&scores)])?;
        input::refuse_terminal(&scores)?;
        let mut outputs = vec![self.output.create()?];
        if let Some(path) = &self.target_output {
            outputs.push(Output::create(Some(path))?);
        }
        let text = self.layout.text(first, self.target);
        copy_records(
            PairReader::open(&text)?,
            Lines::open(&scores, None)?,
            |score| (score < self.min_score) == self.below,
            |selected| match (selected, self.line_numbers) {
                (Selected::Bytes { file, bytes }, false) => outputs[file].write(bytes),
                (Selected::Record { line }, true) => {
                    outputs[0].write(format!("{line}\n").as_bytes())
                }
                _ => Ok(()),
            },
        )?;
        Output::finish_all(outputs)
    }
}
