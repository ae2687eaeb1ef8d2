use std::{ops::RangeInclusive, path::PathBuf};

use clap::{ColorChoice, Parser, value_parser};

use super::{
    filter::Filter, linked_options::LinkedTextOptions, options::OutputOption,
    score_aer::GoldOptions,
};
use crate::{
    error::{Result, bail_usage},
    links::{
        picture::{html, terminal::Terminal},
        reader::LinkReader,
    },
    report::pictures::{Choice, Order, Pictures, first_in_order, least_sure_first, worst_first},
    store::output::Output,
    text::input,
};

/// Browsers are slow to open a page with many more.
const PAIRS_ON_A_PAGE: usize = 2000;

/// Draw sentence pairs and their links, in the terminal or as a web page
///
/// In the terminal, each pair is a grid with a row for each source token and a column for each
/// target token. With --html, linked words are joined by lines, and you can correct the links and
/// save them as gold. Links are compared with --gold if it is given. Otherwise, two columns of
/// links are compared with each other.
#[derive(Parser, Debug)]
#[command(
    name = "show-links",
    version,
    after_help = "\
Examples:
  show-links corpus.txt corpus.links --lines 7,20-25
  bayalign corpus.txt | show-links corpus.txt | less
  show-links corpus.txt corpus.links --gold corpus.gold --worst-first --html -o errors.html"
)]
pub struct ShowLinks {
    /// The text that was aligned. Leave it out if you pass -s and -t
    #[arg(value_name = "CORPUS", required_unless_present = "source")]
    corpus: Option<PathBuf>,

    /// Its links [default: standard input]
    #[arg(value_name = "LINKS", conflicts_with = "source")]
    links: Option<PathBuf>,

    /// Compare with these gold links. They may cover only the first lines
    #[arg(long, value_name = "FILE")]
    gold: Option<PathBuf>,

    #[command(flatten)]
    convention: GoldOptions,

    /// Draw only the pairs that have gold links, highest AER first
    #[arg(long, visible_alias = "worst", requires = "gold")]
    worst_first: bool,

    /// Show the least certain pairs first. These are the most useful ones to correct. It works best
    /// with the links of --format jsonl, which have probabilities
    #[arg(long, conflicts_with = "worst_first")]
    least_sure: bool,

    /// Draw only these lines, such as 7,20-25. Lines are counted from 1
    #[arg(long, alias = "line", value_name = "LIST", value_delimiter = ',', value_parser = lines)]
    lines: Vec<RangeInclusive<u64>>,

    /// Draw at most N pairs [default: all, or 2000 with --html]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    limit: Option<u32>,

    /// Write a self-contained web page
    #[arg(long)]
    html: bool,

    /// Wrap grids at N columns [default: the terminal's width, or 120]
    #[arg(long, value_name = "N", conflicts_with = "html")]
    width: Option<u16>,

    /// When to colour the grid; auto respects NO_COLOR
    #[arg(long, alias = "color", value_name = "WHEN", default_value_t, conflicts_with = "html")]
    colour: ColorChoice,

    #[command(flatten)]
    output: OutputOption,

    #[command(flatten)]
    text: LinkedTextOptions,
}

fn lines(text: &str) -> std::result::Result<RangeInclusive<u64>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.parse(), if last.is_empty() { Ok(u64::MAX) } else { last.parse() }) {
        (Ok(first @ 1..), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected a line counted from 1, or a range such as 20-25 or 20-"),
    }
}

impl ShowLinks {
    /// The pictures, and a name for their corpus.
    fn open(&self) -> Result<(Pictures, String)> {
        let [corpus, links] = self.text.operands([&self.corpus, &self.links])?;
        input::refuse_shared_stdin([Some(&links), self.gold.as_ref()])?;
        let choice = Choice {
            lines: self.lines.clone(),
            only_with_gold: self.worst_first,
            convention: self.convention.convention(),
        };
        let name = input::display_name(&corpus);
        let text = self.text.open(corpus, &links)?;
        let gold = self.gold.as_deref().map(LinkReader::open).transpose()?;
        Ok((Pictures::new(text, gold, choice), name))
    }

    fn terminal(&self, output: &Output) -> Terminal {
        let measured = || terminal_size::terminal_size().map(|(width, _)| width.0);
        let width = self.width.or_else(|| output.is_terminal().then(measured)?).unwrap_or(120);
        let unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let colour = match self.colour {
            ColorChoice::Auto => output.is_terminal() && !unwanted,
            stated => stated == ColorChoice::Always,
        };
        Terminal { width: width.into(), colour }
    }
}

impl Filter for ShowLinks {
    const COMMON_OPTIONS: &[&str] =
        &["raw", "source", "target", "lines", "html", "gold", "least_sure", "output"];

    fn run(self) -> Result<()> {
        let mut output = self.output.create()?;
        if self.html && output.is_terminal() {
            bail_usage!("the output is a web page: pass -o FILE.html, and open that in a browser");
        }
        let (mut pictures, name) = self.open()?;
        let terminal = self.terminal(&output);
        let unstated = if self.html { PAIRS_ON_A_PAGE } else { usize::MAX };
        let limit = self.limit.map_or(unstated, |limit| limit as usize);
        let mut kept = Vec::new();
        let mut is_cut = false;
        if self.worst_first || self.least_sure {
            let order: Order = if self.worst_first { worst_first } else { least_sure_first };
            (kept, is_cut) = first_in_order(&mut pictures, order, limit)?;
        } else if self.html {
            let wanted = std::iter::from_fn(|| pictures.next().transpose()).take(limit + 1);
            kept = wanted.collect::<Result<_>>()?;
            is_cut = kept.len() > limit;
            kept.truncate(limit);
        } else {
            for picture in std::iter::from_fn(|| pictures.next().transpose()).take(limit) {
                output.write(terminal.draw(&picture?).as_bytes())?;
                output.flush()?;
            }
        }
        let gold = if self.html { pictures.whole_gold()? } else { Default::default() };
        pictures.finish()?;
        if self.html {
            let remark = if is_cut { " (<code>--limit</code> shows more)" } else { "" };
            output.write(html::page(&name, &kept, remark, self.worst_first, &gold).as_bytes())?;
        } else {
            kept.iter().try_for_each(|picture| output.write(terminal.draw(picture).as_bytes()))?;
        }
        if is_cut && self.limit.is_none() {
            log::info!("the page holds only {limit} pairs; --limit or --lines chooses others");
        }
        output.finish()
    }
}
