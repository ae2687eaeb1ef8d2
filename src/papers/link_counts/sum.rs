//! Adds states and counts files of a directional model.

use super::file::{JumpCounts, load};
use crate::{
    advice::Advice,
    error::{Result, bail},
    kernel::hmm::{BUCKETS, FAR, add_buckets},
    links::FULL_LINK,
    model::decoding::{Decoder, Decoding, Wanted},
    papers::decoder::StoredDecoder,
    sides::{ByDirection, BySide, Direction},
    store::{
        counts::{Counts, PairCount, Summary},
        sections::Sections,
        state::State,
        sums::{PairSums, TASK_ITEMS, WordSums},
    },
};

#[derive(Default)]
pub struct LinkCountsSum {
    directions: Vec<Direction>,
    words: BySide<WordSums>,
    links: ByDirection<PairSums>,
    jumps: ByDirection<Option<JumpCounts>>,
    pairs: u64,
}

impl LinkCountsSum {
    pub fn add_state(&mut self, state: &State) -> Result<()> {
        let link = FULL_LINK as f32;
        let wanted = Wanted { partners: true, cells_above: Some(0.5 / link), score: false };
        let decoder = StoredDecoder::new(state, wanted)?;
        let corpus = &state.corpus;
        self.require_directions(decoder.directions(), state.name())?;
        let ids = BySide::from_fn(|side| self.words[side].add(&corpus.sides[side].vocabulary));
        let directions = &self.directions;
        let links = &mut self.links;
        let jumps = &mut self.jumps;
        self.pairs = self.pairs.saturating_add(corpus.len() as u64);
        let mut waiting: ByDirection<Vec<PairCount>> = Default::default();
        let mut add_waiting = |waiting: &mut ByDirection<Vec<PairCount>>| {
            for (sums, waiting) in links.iter_mut().zip(waiting.iter_mut()) {
                sums.add_all(waiting, &ids);
                waiting.clear();
            }
        };
        Decoding::new(corpus, &decoder, wanted).each_pair(
            BySide::default,
            |room, pair, decoded, run: &mut ByDirection<(Vec<PairCount>, Option<JumpCounts>)>| {
                let ids = corpus.read(pair, room);
                for &direction in directions {
                    let (listed, counted) = &mut run[direction];
                    for cell in &decoded.cells {
                        let words = ids
                            .zip(cell.link.positions())
                            .map(|(ids, position)| ids[position as usize]);
                        let weight = (cell.probabilities[direction] * link).round() as u64;
                        listed.extend((weight > 0).then_some(PairCount { words, weight }));
                    }
                    let counted = counted.get_or_insert([0; BUCKETS]);
                    let mut from = 0;
                    for to in decoded.partners[direction]
                        .iter()
                        .map(|&to| usize::from(to))
                        .filter(|&to| to > 0)
                    {
                        counted[(FAR + to).saturating_sub(from).min(2 * FAR)] += 1;
                        from = to;
                    }
                }
            },
            |run| {
                for (direction, (listed, counted)) in Direction::BOTH.into_iter().zip(run) {
                    waiting[direction].extend(listed);
                    counted.iter().for_each(|counted| add_jumps(&mut jumps[direction], counted));
                }
                if waiting.iter().any(|links| links.len() > 64 * TASK_ITEMS) {
                    add_waiting(&mut waiting);
                }
                Ok(())
            },
        )?;
        add_waiting(&mut waiting);
        Ok(())
    }

    pub fn add_counts(&mut self, counts: &Counts, name: &str) -> Result<()> {
        let parts = load(counts)?;
        self.require_directions(parts.iter().map(|part| part.direction).collect(), name)?;
        let ids = BySide::from_fn(|side| self.words[side].add(&counts.vocabularies[side]));
        for part in parts {
            self.links[part.direction].add_all(&part.links, &ids);
            add_jumps(&mut self.jumps[part.direction], &part.jumps);
        }
        self.pairs = self.pairs.saturating_add(counts.summary.pairs);
        Ok(())
    }

    fn require_directions(&mut self, directions: Vec<Direction>, name: &str) -> Result<()> {
        if !self.directions.is_empty() && self.directions != directions {
            bail!(
                advice: Advice::TrainSameDirections,
                "{name} was trained in other directions than the inputs before it"
            );
        }
        self.directions = directions;
        Ok(())
    }

    /// The file's own `links` are the mean of the directions'.
    pub fn finish(self, summary: Summary) -> Counts {
        let (vocabularies, ids) = self.words.map(WordSums::finish).unzip();
        let mut model = Sections::default();
        let mut both = Vec::new();
        for ((direction, links), jumps) in
            Direction::BOTH.into_iter().zip(self.links).zip(self.jumps)
        {
            if self.directions.contains(&direction) {
                let links = links.finish_sorted(&ids);
                both.extend_from_slice(&links);
                model.put(&format!("{}.links", direction.name()), links);
                model.put(
                    &format!("{}.jumps", direction.name()),
                    vec![jumps.unwrap_or([0; BUCKETS])],
                );
            }
        }
        both.sort();
        let mean = both.chunk_by(|a, b| a.words == b.words).map(|same| {
            let shares = same.iter().map(|link| link.weight.div_ceil(self.directions.len() as u64));
            PairCount { words: same[0].words, weight: shares.fold(0, u64::saturating_add) }
        });
        let summary = Summary { pairs: self.pairs, ..summary };
        Counts { summary, vocabularies, links: Vec::from_iter(mean).into(), model }
    }
}

fn add_jumps(sum: &mut Option<JumpCounts>, counted: &JumpCounts) {
    add_buckets(sum.get_or_insert([0; BUCKETS]), counted);
}
