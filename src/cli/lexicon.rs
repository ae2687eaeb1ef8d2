use std::path::PathBuf;

use clap::{Parser, value_parser};

use super::{
    checks::within,
    choices::value_enum,
    filter::Filter,
    options::{OutputOption, Running},
};
use crate::{
    error::{Result, bail_usage},
    links::{
        lexicon::{Format, Selection},
        reader::LinkReader,
        vocabulary::last_token,
    },
    report::lexicon::{from_counts, from_links, from_state},
    sides::Direction,
    store::{
        container::{Container, Kind},
        counts::Counts,
        state::State,
    },
};

value_enum!(Format);

/// Print word translations: a dictionary, or the tables of Moses, fast_align and Marian
///
/// From a state, each of the final links counts 1, and each unlinked token counts 1 with NULL, as
/// in Moses. From a counts file, the counts are the model's expected links, which for a large
/// corpus are estimated from a sample. The dictionary has each word in its commonest spelling; from
/// a state, the other formats keep every spelling, and count pieces if the state was read with
/// --pieces.
#[derive(Parser, Debug)]
#[command(
    name = "lexicon",
    version,
    after_help = "\
Examples:
  lexicon --top 3 model.counts
  lexicon --format moses --links corpus.links corpus.state > lex.f2e
  tokid corpus.txt | sample | lexicon --format marian --vocabulary vocab.yml > lex.s2t"
)]
pub struct Lexicon {
    /// A counts file or a state; - is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    input: PathBuf,

    /// What to print
    #[arg(long, value_enum, default_value_t)]
    format: Format,

    /// Translate target words into source words
    #[arg(long)]
    reverse: bool,

    /// Keep each word's N best translations [default: 10 for tsv, 100 for marian, else all]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    top: Option<u32>,

    /// Drop pairs that were linked less often [default: 0.5 for tsv, else 0]
    #[arg(long, value_name = "COUNT", value_parser = count)]
    min_count: Option<f64>,

    /// Drop translations less probable than this share of their word's best; Bicleaner takes 0.1
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, value_parser = within(0.0..=1.0))]
    min_ratio: f64,

    /// For marian: the source vocabulary, as .spm, .yml or text. marian-decoder can crash unless
    /// the table has its last token
    #[arg(long, alias = "vocab", value_name = "FILE")]
    vocabulary: Option<PathBuf>,

    /// Count these links of the state's text, and not the state's own
    #[arg(long, value_name = "FILE")]
    links: Option<PathBuf>,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    running: Running,
}

fn count(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|&count| count >= 0.0).ok_or("expected a number, 0 or more")
}

impl Lexicon {
    fn selection(&self) -> Selection {
        let Selection { top, min_count, .. } = Selection::new(self.format);
        Selection {
            format: self.format,
            direction: if self.reverse { Direction::Reverse } else { Direction::Forward },
            top: self.top.map_or(top, |top| top as usize),
            min_count: self.min_count.unwrap_or(min_count),
            min_ratio: self.min_ratio,
        }
    }
}

impl Filter for Lexicon {
    fn run(self) -> Result<()> {
        let show = self.running.start()?;
        if self.vocabulary.is_some() && self.format != Format::Marian {
            bail_usage!("--vocabulary is for --format marian");
        }
        let last_token = self.vocabulary.as_deref().map(last_token).transpose()?;
        let container = Container::open(&self.input)?;
        let mut output = self.output.create()?;
        let lexicon = if container.kind == Kind::Counts {
            if self.links.is_some() {
                bail_usage!("--links needs the text, which a counts file lacks; pass a state");
            }
            let counts = Counts::from_container(&container)?;
            if self.format == Format::Marian && counts.summary.tokenising.pieces.is_some() {
                bail_usage!("Marian needs pieces, and a counts file has only words; pass a state");
            }
            from_counts(&counts, self.format)?
        } else {
            let state = State::from_container(&container)?;
            match &self.links {
                Some(path) => from_links(&state.corpus, LinkReader::open(path)?, self.format)?,
                None => from_state(&state, self.format, show)?,
            }
        };
        let mut line = Vec::new();
        for translation in lexicon.translations(self.selection()) {
            line.clear();
            translation.write(self.format, &mut line);
            output.write(&line)?;
        }
        if let Some(token) = last_token {
            output.write(&[b"</s> ", &token[..], b" 0\n"].concat())?;
        } else if self.format == Format::Marian && lexicon.is_of_sentence_pieces() {
            log::info!(
                "marian-decoder can crash on this table; pass the .spm file to --vocabulary"
            );
        }
        output.finish()
    }
}
