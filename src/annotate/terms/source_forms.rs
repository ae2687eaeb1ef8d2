//! Decides which of the phrases that look like a term are that term.
//!
//! `text boxes` and `printer settings` both differ from a term by an ending. Only the first is
//! translated as its term is, so only the first counts with it.

use std::cmp::Reverse;

use super::{poll::Poll, words::Words};

/// A form belongs to the term if the term has that form's usual translation so often, beside its own.
const LEAST_SHARED: f32 = 0.5;
/// So few occurrences do not show how a form is usually translated.
const TOO_FEW: u32 = 2;
/// A plainer form is shown only if it is at least so common, beside the commonest.
const LEAST_PLAIN_SHARE: f32 = 0.25;

pub struct SourceForms {
    /// The form that is shown, and that the translations should agree with in number.
    pub main: usize,
    /// By form.
    pub belongs: Vec<bool>,
    /// By form, how often it has the term's usual translation.
    counts: Vec<usize>,
}

impl SourceForms {
    /// `None` if the corpus does not have the term. `asked` has the letters of its words.
    pub fn of(poll: &Poll, words: &Words, asked: &[impl AsRef<str>]) -> Option<Self> {
        let forms = &poll.forms.source;
        let mut counts = vec![0; forms.len()];
        let mut choices = Vec::new();
        for voter in poll.voters.iter().filter(|voter| voter.weight > 0.0) {
            counts[voter.source_form] += 1;
            choices.extend(poll.choice(voter).map(|it| (voter.source_form, poll.pool(it.form))));
        }
        choices.sort_unstable();
        let tallies =
            Vec::from_iter(choices.chunk_by(PartialEq::eq).map(|same| (same[0], same.len())));
        let tallies_of = |form: usize| {
            let start = |form: usize| tallies.partition_point(|&((own, _), _)| own < form);
            tallies[start(form)..start(form + 1)].iter().map(|&((_, pool), count)| (pool, count))
        };
        let usual = |form: usize| tallies_of(form).min_by_key(|&(_, count)| Reverse(count));
        let is_regular = |form: usize| {
            let letters = forms.get(form).iter().map(|&word| words.inflections.letters(word));
            letters
                .zip(asked)
                .all(|(own, asked)| words.inflections.are_regular(own, asked.as_ref()))
        };

        // Several words seldom look like several others by chance, but one often does.
        let stand_ins = (0..forms.len()).filter(|&form| poll.len > 1 || is_regular(form));
        let commonest = || stand_ins.min_by_key(|&form| (!is_regular(form), Reverse(counts[form])));
        let main = poll.exact.filter(|&form| counts[form] > 0).or_else(commonest).or(poll.exact)?;
        let least = LEAST_SHARED * usual(main).map_or(0, |(_, count)| count) as f32;
        let belongs = |form: usize| {
            let is_shared =
                |(pool, _)| tallies_of(main).any(|it| it.0 == pool && it.1 as f32 >= least);
            form == main
                || Some(form) == poll.exact
                || usual(form).is_some_and(is_shared)
                || counts[form] <= TOO_FEW && is_regular(form)
        };
        let belongs = Vec::from_iter((0..forms.len()).map(belongs));
        let of_term = (0..forms.len()).filter(|&form| belongs[form]).filter_map(usual);
        let usual_pool = of_term.min_by_key(|&(_, count)| Reverse(count)).map(|(pool, _)| pool);
        let agreeing =
            |form| tallies_of(form).find(|it| Some(it.0) == usual_pool).map_or(0, |it| it.1);
        Some(Self { main, belongs, counts: (0..forms.len()).map(agreeing).collect() })
    }

    /// Makes the shortest of the common forms the main one.
    pub fn prefer_plainest(&mut self, poll: &Poll, words: &Words) {
        let own = (0..self.counts.len()).filter(|&form| self.belongs[form]);
        let most = own.clone().map(|form| self.counts[form]).max().unwrap_or(0);
        let common =
            own.filter(|&form| self.counts[form] as f32 >= LEAST_PLAIN_SHARE * most as f32);
        let length = |form: usize| words.letters_in(poll.forms.source.get(form));
        let plainest = common.min_by_key(|&form| (length(form), Reverse(self.counts[form])));
        self.main = plainest.unwrap_or(self.main);
    }
}
