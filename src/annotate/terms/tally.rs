//! Counts the votes for a term's translations.

use std::{cmp::Reverse, ops::Range};

use super::{
    occurrences::Occurrence,
    plainest::plainest_forms,
    poll::{Poll, Voter},
    source_forms::SourceForms,
    words::Words,
};
use crate::sides::BySide;

/// What the vote of an inflected form of the term counts for.
const INFLECTED_VOTE: f32 = 0.5;
/// A reading that no occurrence chose is listed if it has this share of all the probability.
const CLOSE_SECOND: f32 = 0.03;
/// Among few occurrences, a clear example outweighs several doubtful ones. Well beyond this many,
/// the commonest translation is the best, however its examples look.
const FEW_OCCURRENCES: f32 = 15.0;
/// The most places that are kept of a term or a translation.
const MOST_PLACES: usize = 9;

/// A term with its translations.
pub struct Tally {
    /// The term's main form, and some places that have it.
    pub words: Vec<u32>,
    pub places: Vec<Occurrence>,
    /// The number of its occurrences that vote.
    pub count: u64,
    /// The sum of all its translations' counts.
    pub translated: u64,
    /// The best first.
    pub translations: Vec<Translation>,
}

pub struct Translation {
    pub words: Vec<u32>,
    pub count: u64,
    /// The same, with near-repeats at their weights.
    pub support: f32,
    /// Some occurrences of the term, each with the bytes of the target that have these words.
    pub places: Vec<(Occurrence, Range<usize>)>,
}

/// The sums for one pool.
#[derive(Clone, Copy, Default)]
struct Sums {
    votes: f32,
    probability: f32,
    count: u64,
    support: f32,
}

impl Tally {
    /// It keeps the `top` best translations.
    pub fn of(poll: &Poll, forms: &SourceForms, words: &BySide<Words>, top: usize) -> Self {
        let votes = |voter: &&Voter| voter.weight > 0.0 && forms.belongs[voter.source_form];
        let voters = Vec::from_iter(poll.voters.iter().filter(votes));
        let sums = add_up(poll, &voters, forms.main);
        let least = f32::max(CLOSE_SECOND * voters.len() as f32, 2.0 * CLOSE_SECOND);
        let is_listed = |&pool: &usize| sums[pool].count > 0 || sums[pool].probability >= least;
        let mut pools = Vec::from_iter((0..sums.len()).filter(is_listed));
        let trust = FEW_OCCURRENCES / (FEW_OCCURRENCES + voters.len() as f32);
        let merit =
            |Sums { votes, probability, .. }| probability * libm::powf(votes / probability, trust);
        pools.sort_by(|&a, &b| merit(sums[b]).total_cmp(&merit(sums[a])));
        // Only the best is picked so. The others are in the order of their counts.
        pools.get_mut(1..).unwrap_or_default().sort_by_key(|&pool| Reverse(sums[pool].count));
        let translated = pools.iter().map(|&pool| sums[pool].count.max(1)).sum();

        let main = poll.forms.source.get(forms.main);
        let shown = plainest_forms(poll, &voters, forms.main, words);
        let translation = |pool: usize| {
            let form = shown[pool];
            Translation {
                words: poll.forms.target.get(form).to_vec(),
                count: sums[pool].count.max(1),
                support: sums[pool].support,
                places: places_of(poll, &voters, forms.main, form),
            }
        };
        let with_main = poll.voters.iter().filter(|voter| voter.source_form == forms.main);
        Self {
            words: main.to_vec(),
            places: with_main.take(MOST_PLACES).map(|voter| voter.place).collect(),
            count: voters.len() as u64,
            translated,
            translations: pools.into_iter().take(top).map(translation).collect(),
        }
    }
}

fn add_up(poll: &Poll, voters: &[&Voter], main: usize) -> Vec<Sums> {
    let mut sums = vec![Sums::default(); poll.forms.target.len()];
    for voter in voters {
        let Some(choice) = poll.choice(voter) else { continue };
        sums[poll.pool(choice.form)].count += 1;
        sums[poll.pool(choice.form)].support += voter.weight;
        let vote = if voter.source_form == main { 1.0 } else { INFLECTED_VOTE };
        let ballots = poll.ballots(voter).iter().filter(|ballot| !ballot.reading.is_stem);
        let total: f32 = ballots.clone().map(|ballot| ballot.reading.odds).sum();
        for ballot in ballots {
            let pool = &mut sums[poll.pool(ballot.form)];
            // Near-repeats often differ in just the words that tell readings apart.
            pool.votes += vote * voter.weight.sqrt() * ballot.reading.odds;
            pool.probability += ballot.reading.odds / total;
        }
    }
    sums
}

/// The first of the places that show the target `form` best.
fn places_of(
    poll: &Poll,
    voters: &[&Voter],
    main: usize,
    form: usize,
) -> Vec<(Occurrence, Range<usize>)> {
    let mut places = Vec::new();
    let mut best_flaws = [true; 3];
    for voter in voters {
        let Some(ballot) = poll.ballots(voter).iter().find(|it| it.form == form) else { continue };
        let is_chosen = poll.choice(voter).is_some_and(|it| poll.pool(it.form) == poll.pool(form));
        let flaws = [ballot.reading.is_stem, !is_chosen, voter.source_form != main];
        if flaws < best_flaws {
            best_flaws = flaws;
            places.clear();
        }
        if flaws == best_flaws && places.len() < MOST_PLACES {
            places.push((voter.place, ballot.reading.span.clone()));
        }
    }
    places
}
