//! Gathers the readings of all the occurrences of one term, and pools their inflected forms.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::{
    inflection::key,
    linked::LinkedCorpus,
    occurrences::{Occurrence, Phrase},
    readings::{self, Reading},
    words::Words,
};
use crate::{prob::streams::mix, sides::BySide, store::strings::Interner};

pub struct Poll {
    /// The number of tokens in the term.
    pub len: usize,
    /// In the order of the text.
    pub voters: Vec<Voter>,
    ballots: Vec<Ballot>,
    /// The distinct phrases that stand for the term, and that were read as its translation.
    pub forms: BySide<Forms>,
    /// The source form that is the term as it was asked for, if the corpus has that.
    pub exact: Option<usize>,
    /// For each target form, the one that stands for all those that it is pooled with.
    pools: Vec<usize>,
}

/// One occurrence of the term.
pub struct Voter {
    pub place: Occurrence,
    pub source_form: usize,
    /// That of its pair, or 0 if it has no vote.
    pub weight: f32,
    ballots: Range<usize>,
}

pub struct Ballot {
    pub form: usize,
    pub reading: Reading,
}

/// Numbered phrases.
#[derive(Default)]
pub struct Forms {
    ids: Interner,
    words: Vec<u32>,
    ends: Vec<usize>,
}

impl Forms {
    /// Phrases with the same `name` are one form.
    fn add(&mut self, name: &[u8], words: &[u32]) -> usize {
        let id = self.ids.intern(name) as usize;
        if id == self.len() {
            self.words.extend_from_slice(words);
            self.ends.push(self.words.len());
        }
        id
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, id: usize) -> &[u32] {
        &self.words[id.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[id]]
    }
}

impl Poll {
    /// If it `reads_all`, the occurrences that have no vote are read too.
    pub fn take(
        linked: &LinkedCorpus,
        words: &BySide<Words>,
        phrase: &Phrase,
        occurrences: &[Occurrence],
        reads_all: bool,
    ) -> Self {
        let (voters, ballots, forms, pools) = Default::default();
        let mut poll = Self { len: phrase.len(), voters, ballots, forms, exact: None, pools };
        // Where every pair with the term scores badly, they are still better than no answer.
        let has_votes = occurrences.iter().any(|place| linked.votes(place.pair()));
        let mut room = BySide::default();
        let mut name = Vec::new();
        for &place in occurrences {
            let pair = place.pair();
            let votes = if has_votes { linked.votes(pair) } else { !linked.is_copy(pair) };
            if !votes && !reads_all {
                continue;
            }
            let sentences = linked.corpus.read(pair, &mut room);
            let tokens = place.start()..place.start() + poll.len;
            let own = &sentences.source[tokens.clone()];
            name_of(own.iter().map(|&word| words.source.inflections.words.get(word)), &mut name);
            let source_form = poll.forms.source.add(&name, own);
            let first = poll.ballots.len();
            readings::read(linked, words, pair, tokens, sentences, |words, reading| {
                let form = poll.forms.target.add(bytemuck::cast_slice(words), words);
                poll.ballots.push(Ballot { form, reading });
            });
            let weight = if votes { linked.weight(pair) } else { 0.0 };
            poll.voters.push(Voter {
                place,
                source_form,
                weight,
                ballots: first..poll.ballots.len(),
            });
        }
        name_of(phrase.iter().map(Vec::as_slice), &mut name);
        poll.exact = poll.forms.source.ids.find(&name).map(|id| id as usize);
        poll.pools = poll.pool_forms(&words.target);
        poll
    }

    /// Each form joins the best attested one that it is like. Likeness does not carry over from form
    /// to form, so no chain can pool unrelated words.
    fn pool_forms(&self, words: &Words) -> Vec<usize> {
        let forms = &self.forms.target;
        let mut evidence = vec![0.0; forms.len()];
        for voter in &self.voters {
            for ballot in self.ballots(voter).iter().filter(|ballot| !ballot.reading.is_stem) {
                evidence[ballot.form] += voter.weight * ballot.reading.purity;
            }
        }
        let add_key =
            |hash, &word: &u32| mix(hash, xxh3_64(key(words.inflections.letters(word)).as_bytes()));
        let mut order = Vec::from_iter(
            (0..forms.len()).map(|form| (forms.get(form).iter().fold(0, add_key), form)),
        );
        order.sort_by(|a, b| a.0.cmp(&b.0).then(evidence[b.1].total_cmp(&evidence[a.1])));
        let mut pools = Vec::from_iter(0..forms.len());
        let mut heads = Vec::new();
        for same_key in order.chunk_by(|a, b| a.0 == b.0) {
            heads.clear();
            for &(_, form) in same_key {
                match heads.iter().find(|&&head| words.are_alike(forms.get(head), forms.get(form)))
                {
                    Some(&head) => pools[form] = head,
                    None => heads.push(form),
                }
            }
        }
        pools
    }

    pub fn ballots(&self, voter: &Voter) -> &[Ballot] {
        &self.ballots[voter.ballots.clone()]
    }

    /// The likeliest reading of an occurrence.
    pub fn choice(&self, voter: &Voter) -> Option<&Ballot> {
        let ballots = self.ballots(voter).iter().filter(|ballot| !ballot.reading.is_stem);
        let best =
            ballots.reduce(|best, it| if it.reading.odds > best.reading.odds { it } else { best });
        best.filter(|best| best.reading.is_credible())
    }

    pub fn pool(&self, form: usize) -> usize {
        self.pools[form]
    }
}

fn name_of<'a>(words: impl Iterator<Item = &'a [u8]>, name: &mut Vec<u8>) {
    name.clear();
    for word in words {
        name.extend_from_slice(word);
        name.push(b' ');
    }
}
