//! The options that say where a text corpus is and how to read it.

use std::path::PathBuf;

use clap::Args;
use encoding_rs::Encoding;

use super::{
    choices::value_enum,
    declared::{OutsideLinkFlags, StrictnessFlags, TokenFlags, WordFlags},
};
use crate::{
    error::{Result, bail_usage},
    import::outside_links,
    links::{gold::Convention, reader::LinkReader},
    progress::{Progress, Show},
    report::render::Format,
    sides::BySide,
    store::{corpus_builder::read_corpus, state::State},
    text::{
        batch::Batch,
        encoding, input,
        pairs::{CorpusText, Files, PairReader},
        table::{Column, Table},
        tokens::Tokenising,
    },
};

/// The group of the flags that --one-based and --swap are about. Each command says which they are.
pub const LINK_FILES: &str = "link_files";
const READING: &str = "Reading text";
const OUTSIDE_LINKS: &str = "Starting from other links";

value_enum!(Format);

/// A corpus, as a command's arguments give it.
pub trait CorpusSource {
    /// What messages call it.
    fn name(&self) -> String;

    /// The options given, over `defaults` for the rest.
    fn tokenising(&self, defaults: Tokenising) -> Tokenising;

    /// Opens it for a run that trains nothing.
    fn open(&self) -> Result<PairReader>;

    /// Reads all of it into a new state, and shows each batch to `on_batch`.
    fn read(&self, tokenising: Tokenising, show: Show, on_batch: OnBatch) -> Result<State>;
}

pub type OnBatch<'a> = &'a mut dyn FnMut(&Batch) -> Result<()>;

/// For every command that reads one corpus and names no other file without a flag.
#[derive(Args, Debug)]
pub struct TextOptions {
    /// Sentence pairs, such as `source ||| target` lines. Tab-separated columns, CSV, JSON Lines,
    /// TMX, XLIFF and PO are also read [default: standard input]
    #[arg(value_name = "CORPUS", conflicts_with = "source")]
    corpus: Option<PathBuf>,

    /// The target sentences, if CORPUS has only the source
    #[arg(value_name = "TRANSLATIONS", conflicts_with = "csv")]
    translations: Option<PathBuf>,

    /// Source sentences, one per line. Use it with -t, in place of CORPUS
    #[arg(short, long, value_name = "FILE", requires = "target", help_heading = READING)]
    #[arg(conflicts_with = "csv")]
    source: Option<PathBuf>,

    /// Their translations, one per line
    #[arg(short, long, value_name = "FILE", requires = "source", help_heading = READING)]
    target: Option<PathBuf>,

    #[command(flatten)]
    pub layout: LayoutOptions,

    #[command(flatten)]
    strictness: StrictnessFlags,
}

/// For every command that builds a state from text.
#[derive(Args, Debug)]
pub struct CorpusOptions {
    #[command(flatten)]
    text: TextOptions,

    #[command(flatten)]
    words: WordFlags,

    #[command(flatten)]
    links: OutsideLinkFlags,

    /// The link files count positions from 1
    #[arg(long, requires = LINK_FILES, help_heading = OUTSIDE_LINKS)]
    one_based: bool,

    /// The link files give the target position first
    #[arg(long, requires = LINK_FILES, help_heading = OUTSIDE_LINKS)]
    swap: bool,
}

/// For every command that must find the same tokens in a file.
#[derive(Args, Debug)]
pub struct LayoutOptions {
    /// Source and target columns, such as 2,3 or en,fr. Give column numbers from 1, names from the
    /// header row, JSON keys such as translation.en, or the languages of a TMX, XLIFF or PO file
    #[arg(long, value_name = "S,T", value_parser = columns, help_heading = READING)]
    columns: Option<BySide<Column>>,

    /// The first line is a header, or the first N are. Header lines get empty output lines
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "1", help_heading = READING)]
    header: Option<u16>,

    /// Read CSV, even if the file's name does not end in .csv. The delimiter is detected unless you
    /// give it
    #[arg(long, value_name = "DELIMITER", require_equals = true, value_parser = delimiter)]
    #[arg(help_heading = READING)]
    csv: Option<Option<u8>>,

    #[command(flatten)]
    pub tokens: TokenFlags,

    /// Remove inline XML or HTML tags from the text. Links count only the remaining tokens
    #[arg(long, help_heading = READING)]
    markup: bool,

    /// The text's encoding, such as windows-1252. UTF-8 and UTF-16 are detected without it
    #[arg(long, value_name = "NAME", value_parser = encoding, help_heading = READING)]
    encoding: Option<&'static Encoding>,
}

type Parsed<T> = std::result::Result<T, &'static str>;

fn columns(text: &str) -> Parsed<BySide<Column>> {
    let column = |text: &str| match text.trim().parse::<u16>() {
        Ok(0) => Err("columns are counted from 1"),
        Ok(number) => Ok(Column::Index(usize::from(number) - 1)),
        Err(_) => Ok(Column::Name(text.trim().to_owned())),
    };
    match *text.split(',').collect::<Vec<_>>() {
        [source, target] => BySide { source, target }.map(column).transpose(),
        _ => Err("expected two columns, such as 2,3 or english,french"),
    }
}

fn delimiter(text: &str) -> Parsed<u8> {
    match text.as_bytes() {
        b"tab" | b"\\t" | b"\t" => Ok(b'\t'),
        &[byte] if byte.is_ascii_punctuation() && byte != b'"' => Ok(byte),
        _ => Err("expected one punctuation mark, such as ';', or tab"),
    }
}

fn encoding(name: &str) -> Parsed<&'static Encoding> {
    encoding::named(name)
        .ok_or("expected a name such as windows-1252, iso-8859-2, koi8-r, shift_jis or gbk")
}

impl LayoutOptions {
    fn table(&self) -> Table {
        let header_lines = self.header.map_or(0, u64::from);
        Table { columns: self.columns.clone(), header_lines, csv: self.csv }
    }

    /// The corpus at `path`, or with its source side there and its translations at `target`.
    pub fn text(&self, path: PathBuf, target: Option<PathBuf>) -> CorpusText {
        let files = match target {
            Some(target) => Files::Separate(BySide { source: path, target }, self.table()),
            None => Files::Table(path, self.table()),
        };
        CorpusText { files, encoding: self.encoding, strict: false, markup: self.markup }
    }

    pub fn tokenising(&self) -> Tokenising {
        self.tokens.options().tokenising(Tokenising::default())
    }
}

impl TextOptions {
    pub fn locate(&self) -> CorpusText {
        let path = self.source.clone().or(self.corpus.clone()).unwrap_or("-".into());
        let text = self.layout.text(path, self.target.clone().or(self.translations.clone()));
        CorpusText { strict: self.strictness.options().is_strict(), ..text }
    }
}

impl CorpusOptions {
    pub fn convention(&self) -> Convention {
        Convention { one_based: self.one_based, swap: self.swap }
    }

    /// The text alone, for a run that trains nothing.
    pub fn text(&self) -> Result<CorpusText> {
        if self.links.first_given().is_some() {
            bail_usage!(
                "--links sets the starting point for training, but this run trains nothing; leave it out"
            );
        }
        Ok(self.text.locate())
    }
}

impl CorpusSource for CorpusOptions {
    fn name(&self) -> String {
        self.text.locate().name()
    }

    fn tokenising(&self, defaults: Tokenising) -> Tokenising {
        self.words.over(self.text.layout.tokens.options()).tokenising(defaults)
    }

    fn open(&self) -> Result<PairReader> {
        PairReader::open(&self.text()?)
    }

    /// The state also gets any outside links.
    fn read(&self, tokenising: Tokenising, show: Show, on_batch: OnBatch) -> Result<State> {
        let options = self.links.options();
        if options.link_files().len() > 2 {
            bail_usage!("--links takes one file, or is given twice: forward, then reverse");
        }
        let text = self.text.locate();
        text.paths().into_iter().try_for_each(input::refuse_terminal)?;
        let reader = PairReader::open(&text)?;
        let links = options.link_files().iter().map(|path| LinkReader::open(path));
        let links = links.collect::<Result<Vec<_>>>()?;
        let mut state = read_state(reader, tokenising, show, on_batch)?;
        if !links.is_empty() {
            outside_links::import(&mut state, links, self.convention())?;
        }
        Ok(state)
    }
}

/// Reads a whole corpus into a new state.
pub fn read_state(
    reader: PairReader,
    tokenising: Tokenising,
    show: Show,
    on_batch: OnBatch,
) -> Result<State> {
    let progress = Progress::open_ended(show, "reading");
    let corpus = read_corpus(reader, tokenising, |batch| {
        progress.set_status(format!("{} lines", batch.first_line));
        on_batch(batch)
    })?;
    progress.report(|| format!("{} pairs on {} lines", corpus.len(), corpus.lines()));
    Ok(State::new(corpus))
}
