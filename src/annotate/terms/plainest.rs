//! Chooses, among the inflected forms of a translation, the one to show.
//!
//! The plainest form is short, is well attested, and is what headings and labels have. The weights
//! are log-odds. They were fitted on every other term of the sets in docs/reference/terms.md.

use super::{
    poll::{Poll, Voter},
    words::Words,
};
use crate::sides::BySide;

const LOG_EVIDENCE: f32 = 1.5;
const LOG_EVIDENCE_STANDING_ALONE: f32 = 0.6;
const LOG_OPENING_SHARE: f32 = 1.15;
const LOG_CLOSING_SHARE: f32 = 1.0;

// These three do not apply to the translation of a plural, which should keep its own ending.
const LETTER: f32 = -1.3;
const LOG_FREQUENCY: f32 = 0.6;
const LOG_HEADING_SHARE: f32 = 0.65;

/// For a stem that the text never has by itself, unless it has it with several endings. Cutting
/// one word of several may also break their agreement.
const UNATTESTED: f32 = -1.0;
const UNATTESTED_PHRASE: f32 = -2.0;

/// What the translation of another form of the term counts for as evidence.
const INFLECTED_EVIDENCE: f32 = 0.02;
/// Beyond this much evidence, and this share of its pool's, a word is common because of the
/// sentences that it is in, and not for being plain.
const ENOUGH_EVIDENCE: f32 = 1.5;
const ENOUGH_SHARE: f32 = 0.25;

/// How well one target form is attested.
#[derive(Clone, Copy, Default)]
struct Evidence {
    is_read: bool,
    anywhere: f32,
    standing_alone: f32,
    /// For the head of a pool, that of all its forms.
    of_pool: f32,
    /// The first form that it is the stem of, and whether there is another.
    stem_of: Option<usize>,
    has_several_endings: bool,
}

/// For the head of each pool, the form to show beside the source form `main`.
pub fn plainest_forms(
    poll: &Poll,
    voters: &[&Voter],
    main: usize,
    words: &BySide<Words>,
) -> Vec<usize> {
    let evidence = gather(poll, voters, main);
    let is_inflected = |&word: &u32| words.source.inflections.is_inflected(word);
    let is_term_plain = !poll.forms.source.get(main).iter().any(is_inflected);
    let mut best = Vec::from_iter((0..evidence.len()).map(|form| (f32::MIN, form)));
    for form in (0..evidence.len()).filter(|&form| evidence[form].is_read) {
        let (pool, phrase) = (poll.pool(form), poll.forms.target.get(form));
        let enough = match is_term_plain && phrase.len() == 1 {
            true => ENOUGH_EVIDENCE.max(ENOUGH_SHARE * evidence[pool].of_pool),
            false => f32::MAX,
        };
        let score = for_evidence(&evidence[form], enough, phrase)
            + for_words(phrase, is_term_plain, &words.target);
        if score > best[pool].0 {
            best[pool] = (score, form);
        }
    }
    best.into_iter().map(|(_, form)| form).collect()
}

fn gather(poll: &Poll, voters: &[&Voter], main: usize) -> Vec<Evidence> {
    let mut all = vec![Evidence::default(); poll.forms.target.len()];
    for voter in voters {
        let weight = if voter.source_form == main { 1.0 } else { INFLECTED_EVIDENCE };
        // A stem follows the reading that it was cut from.
        let mut whole = 0;
        for ballot in poll.ballots(voter) {
            let evidence = &mut all[ballot.form];
            evidence.is_read = true;
            if ballot.reading.is_stem {
                evidence.has_several_endings |= *evidence.stem_of.get_or_insert(whole) != whole;
                continue;
            }
            whole = ballot.form;
            let more = weight * ballot.reading.purity;
            evidence.anywhere += more;
            evidence.standing_alone += more * f32::from(ballot.reading.stands_alone);
            all[poll.pool(ballot.form)].of_pool += more;
        }
    }
    all
}

fn for_evidence(evidence: &Evidence, enough: f32, phrase: &[u32]) -> f32 {
    let is_unattested = evidence.anywhere == 0.0 && !evidence.has_several_endings;
    LOG_EVIDENCE * libm::logf(evidence.anywhere.min(enough) + 0.05)
        + LOG_EVIDENCE_STANDING_ALONE * libm::logf(evidence.standing_alone.min(enough) + 0.1)
        + f32::from(is_unattested) * if phrase.len() == 1 { UNATTESTED } else { UNATTESTED_PHRASE }
}

fn for_words(phrase: &[u32], is_term_plain: bool, words: &Words) -> f32 {
    let shares = |word: u32| words.usage.log_shares[word as usize];
    let of_word = |&word: &u32| {
        LETTER * words.letters_in(&[word]) as f32
            + LOG_FREQUENCY * libm::logf(words.usage.tokens[word as usize] as f32 + 0.5)
            + LOG_HEADING_SHARE * shares(word).in_heading
    };
    LOG_OPENING_SHARE * shares(phrase[0]).opens
        + LOG_CLOSING_SHARE * shares(phrase[phrase.len() - 1]).closes
        + if is_term_plain { phrase.iter().map(of_word).sum() } else { 0.0 }
}
