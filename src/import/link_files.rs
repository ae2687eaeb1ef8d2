//! Streams files of links through all cores, to symmetrise or score them.

use std::{
    sync::{Arc, Mutex, mpsc},
    thread,
};

use crate::{
    advice::{Advice, warn},
    error::{Context, Error, Result, THREADS, bail},
    links::{
        gold::Convention,
        line::LinkLine,
        reader::{Format, LinkReader, Records},
        score::{Score, Scorer},
        suspicion::{self, Suspicion},
        symmetrise::{Like, Method, Symmetriser},
        write_links,
    },
    parallel::lock,
    store::output::Output,
};

/// One file of links, or two that are read in step.
struct Inputs {
    first: LinkReader,
    second: Option<LinkReader>,
    /// Whether the second file may go on after the first has ended.
    head: bool,
    /// Whether one file may have more blank lines at its end than the other.
    may_end_blank: bool,
    /// What to tell the user when the lengths differ.
    rule: &'static str,
    advice: Option<Advice>,
}

impl Inputs {
    /// Reads one record of each file, then whatever else is waiting. False if that was the last.
    fn read(&mut self, [first, second]: &mut [Records; 2]) -> Result<bool> {
        loop {
            let more = self.first.read(first)?;
            if let Some(other) = &mut self.second {
                if !more && self.head {
                    // Leaving early would end the writer of a pipe with an error.
                    other.count_all()?;
                } else if other.read(second)? != more {
                    let both_have = self.first.records_read().min(other.records_read());
                    if self.may_end_blank
                        && self.first.ends_after(both_have)?
                        && other.ends_after(both_have)?
                    {
                        return Ok(false);
                    }
                    let one = self.first.describe_length()?;
                    let other = other.describe_length()?;
                    let error = Error::Input(format!("{one} but {other}; {}", self.rule));
                    return Err(self.advice.take().into_iter().fold(error, Error::advise));
                }
            }
            let waiting = self.first.has_waiting()
                && self.second.as_ref().is_none_or(|reader| reader.has_waiting());
            if !more || !waiting || first.is_full() || second.is_full() {
                return Ok(more);
            }
        }
    }

    /// Runs `work` on batches of records on all cores, and hands `take` the results in order.
    ///
    /// Threads take turns at reading. They are not joined: one may be waiting for input that only
    /// comes once an error has been reported.
    fn stream<R: Send + 'static>(
        self,
        work: impl Fn(&[Records; 2], usize) -> Result<R> + Clone + Send + 'static,
        mut take: impl FnMut(R) -> Result<()>,
    ) -> Result<()> {
        let threads = rayon::current_num_threads().min(MAX_THREADS);
        let (tickets, queue) = mpsc::sync_channel(4 * threads);
        let two_files = self.second.is_some();
        let shared = Arc::new(Mutex::new(Some((self, tickets))));
        for _ in 0..threads {
            let shared = Arc::clone(&shared);
            let work = work.clone();
            let worker = move || {
                let mut batch: [Records; 2] = Default::default();
                loop {
                    let mut turn = lock(&shared);
                    let Some((inputs, tickets)) = turn.as_mut() else { return };
                    batch.iter_mut().for_each(Records::clear);
                    let read = inputs.read(&mut batch);
                    let (results, ticket) = mpsc::sync_channel(1);
                    if tickets.send(ticket).is_err() || !matches!(read, Ok(true)) {
                        *turn = None;
                    }
                    drop(turn);
                    let pairs = batch[0].len().min(batch[usize::from(two_files)].len());
                    let _ = results.send((work(&batch, pairs), read));
                }
            };
            thread::Builder::new().spawn(worker).context(|| THREADS)?;
        }
        for ticket in queue {
            let (result, read) = ticket.recv().expect("a thread that takes a batch answers it");
            take(result?)?;
            if !read? {
                return Ok(());
            }
        }
        unreachable!("the last batch says that it is the last")
    }
}

/// More would only wait for their turn to read.
const MAX_THREADS: usize = 8;

/// Writes the merged links of two files, or of one with two columns, as each line arrives.
/// `swap` is whether the reverse links have the target first.
pub fn symmetrise(
    first: LinkReader,
    second: Option<LinkReader>,
    (method, like): (Method, Like),
    swap: bool,
    output: &mut Output,
) -> Result<()> {
    let two_files = second.is_some();
    let forward = first.name().to_owned();
    let reverse =
        second.as_ref().map_or(format!("column 2 of {forward}"), |reader| reader.name().into());
    let work = move |batch: &[Records; 2], pairs: usize| {
        let mut symmetriser = Symmetriser::new(method, like);
        let mut suspicion = Suspicion::default();
        let mut lines: [LinkLine; 2] = Default::default();
        let mut text = Vec::with_capacity(64 * pairs);
        let outcome = (0..pairs).try_for_each(|index| {
            if two_files {
                parse_two_files(batch, index, &mut lines)?;
            } else {
                parse_two_columns(&batch[0], index, &mut lines[0])?;
                let [both, reverse] = &mut lines;
                std::mem::swap(&mut both.columns[1], &mut reverse.columns[0]);
            }
            // An A3 file has been turned round already.
            if swap && batch[1].format() != Format::Giza {
                lines[1].swap();
            }
            let [forward, reverse] = lines.each_ref().map(|line| &line.columns[0]);
            if batch[0].pair(index) < suspicion::PAIRS {
                suspicion.observe(batch[0].pair(index) + 1, forward, &lines[1]);
            }
            write_links(symmetriser.merge(forward, reverse), &mut text);
            text.push(b'\n');
            Ok(())
        });
        // The lines before a bad one are still written, wherever its batch began.
        Ok((text, suspicion, outcome))
    };
    let rule = "both must hold links for every line of one corpus";
    let mut doubts = Some(Suspicion::default());
    let report = |doubts: Suspicion| doubts.warn_about_reverse(&forward, &reverse, swap);
    let inputs = Inputs { first, second, head: false, may_end_blank: false, rule, advice: None };
    inputs.stream(work, |(text, suspicion, outcome)| {
        if let Some(doubts) = &mut doubts {
            doubts.append(suspicion);
        }
        doubts.take_if(|suspicion| suspicion.is_full()).map(report);
        output.write(&text)?;
        output.flush()?;
        outcome
    })?;
    doubts.map(report);
    Ok(())
}

fn parse_two_columns(records: &Records, index: usize, line: &mut LinkLine) -> Result<()> {
    records.parse_predicted(index, line)?;
    if !line.has_two_columns && !line.columns[0].is_empty() {
        bail!(
            advice: Advice::BothDirections,
            "{}: one column of links, but both directions are needed, as `forward<TAB>reverse` or \
             as two files",
            records.place(index)
        );
    }
    Ok(())
}

fn parse_two_files(batch: &[Records; 2], index: usize, lines: &mut [LinkLine; 2]) -> Result<()> {
    for (records, line) in batch.iter().zip(lines.iter_mut()) {
        records.parse_one_direction(index, line)?;
    }
    if batch[1].format() == Format::Giza {
        lines[1].swap();
    }
    if let [Some(forward), Some(reverse)] = lines.each_ref().map(|line| line.lengths)
        && forward != reverse
    {
        bail!(
            "{} has sentences of {forward:?} tokens but {} of {reverse:?}; the A3 files must be \
             the two directions of one corpus, with no sentence cut short by GIZA++",
            batch[0].place(index),
            batch[1].place(index)
        );
    }
    Ok(())
}

/// Scores `links` against `gold`. With `head`, the links may go on after the gold ends.
pub fn score(
    gold: LinkReader,
    links: LinkReader,
    convention: Convention,
    head: bool,
) -> Result<Score> {
    let name = gold.name().to_owned();
    let links_name = links.name().to_owned();
    let rule = "each gold line needs one line of links, and the gold file must be named first";
    let advice = (!head).then_some(Advice::PartialGold);
    let work = move |[gold, links]: &[Records; 2], pairs: usize| {
        let mut scorer = Scorer::default();
        let mut tally = Tally::default();
        let mut suspicion = Suspicion::default();
        let [mut expected, mut found]: [LinkLine; 2] = Default::default();
        for index in 0..pairs {
            convention.parse(gold, index, &mut expected)?;
            links.parse_one_column(index, &mut found)?;
            tally.add(scorer.score_line(&found.columns[0], &expected));
            if gold.pair(index) < suspicion::PAIRS {
                suspicion.observe(gold.pair(index) + 1, &found.columns[0], &expected);
            }
        }
        Ok((tally, suspicion))
    };
    let mut all = Tally::default();
    let mut doubts = Suspicion::default();
    let inputs =
        Inputs { first: gold, second: Some(links), head, may_end_blank: true, rule, advice };
    inputs.stream(work, |(tally, suspicion)| {
        all.add(tally.annotated);
        all.add(tally.blank_end);
        doubts.append(suspicion);
        Ok(())
    })?;
    let mut total = all.annotated;
    if total.possible == 0 {
        warn!("{name} holds no links, so the score means nothing");
    }
    // Where the links go on after the gold, blank lines at its end are no part of it.
    if !head || total.possible == 0 {
        total += all.blank_end;
    }
    doubts.warn_about_gold(&links_name, &name, convention);
    Ok(total)
}

/// The score of some lines, with those after the last gold link kept apart.
#[derive(Default)]
struct Tally {
    annotated: Score,
    blank_end: Score,
}

impl Tally {
    /// Adds the score of the next lines, of which the last has gold links if any has.
    fn add(&mut self, score: Score) {
        self.blank_end += score;
        if score.possible > 0 {
            self.annotated += std::mem::take(&mut self.blank_end);
        }
    }
}
