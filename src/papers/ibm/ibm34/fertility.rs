//! The fertility table n(φ | e) and the rate p1 at which words bring a NULL word with them.

use std::{collections::BTreeMap, hint::select_unpredictable};

use crate::{
    error::Result,
    kernel::matrix::Matrix,
    memory::prefetch_at,
    papers::{
        em::{
            aligner::Tally,
            text::{DirectedCorpus, Pair},
            translation::{FLOOR, load_probabilities},
        },
        ibm::rows::{pooled, smoothed},
    },
    prob::log_product::LogProduct,
    store::{array::Array, sections::Sections},
};

pub const MAX_FERTILITY: usize = 9;
const WIDTH: usize = MAX_FERTILITY + 1;
/// The events are NULL words, other words, and then each entry of the table.
const NULL_WORDS: usize = 0;
const REAL_WORDS: usize = 1;
const TABLE: usize = 2;
/// Neither p0 nor p1 falls below this.
const LEAST_P: f32 = 1e-6;

pub struct Fertility {
    /// A row for each given word, and one for unknown words.
    table: Array<f32>,
    p1: f32,
    /// The length of each given word in characters, and 0 for unknown words.
    lengths: Vec<usize>,
    /// Pseudo-counts from the words of the same length.
    pub smoothing: f64,
    pub fixed_p1: Option<f32>,
}

impl Fertility {
    pub fn uniform(text: &DirectedCorpus) -> Self {
        let characters = |word: &[u8]| word.iter().filter(|&byte| byte & 0xc0 != 0x80).count();
        let lengths: Vec<_> =
            text.sides().given.vocabulary.words.iter().map(characters).chain([0]).collect();
        let table = vec![1.0 / WIDTH as f32; lengths.len() * WIDTH].into();
        Self { table, p1: 0.5, lengths, smoothing: 0.0, fixed_p1: None }
    }

    pub fn is_in(sections: &Sections) -> bool {
        sections.contains("fertility.table")
    }

    pub fn load(sections: &Sections, text: &DirectedCorpus) -> Result<Self> {
        let mut new = Self::uniform(text);
        new.table = load_probabilities(sections, "fertility.table", new.table.len(), FLOOR)?;
        new.p1 = load_probabilities(sections, "fertility.p1", 1, 0.0)?[0];
        Ok(new)
    }

    pub fn save(&self, sections: &mut Sections) {
        sections.put("fertility.table", self.table.clone());
        sections.put("fertility.p1", vec![self.p1()]);
    }

    pub fn p1(&self) -> f32 {
        self.fixed_p1.unwrap_or(self.p1).clamp(LEAST_P, 1.0 - LEAST_P)
    }

    #[inline]
    pub fn of(&self, word: u32) -> &[f32] {
        &self.table[word as usize * WIDTH..][..WIDTH]
    }

    /// The most words that position `i` can have.
    #[inline]
    pub fn limit(pair: Pair, i: usize) -> usize {
        if i == 0 { pair.generated.len() / 2 } else { MAX_FERTILITY }
    }

    /// Whether the generated words fit within the limits at all.
    pub fn allows(pair: Pair) -> bool {
        pair.generated.len() <= Self::limit(pair, 0) + MAX_FERTILITY * pair.given.len()
    }

    /// The factor by which one more word at position `i`, which has `fertility`, changes the
    /// probability. `orders` counts the φ! orders of its words, as Model 3 does.
    #[inline(always)]
    pub fn gain(&self, pair: Pair, i: usize, fertility: usize, orders: bool) -> f32 {
        if fertility >= Self::limit(pair, i) {
            return 0.0;
        }
        if i > 0 {
            let row = self.of(pair.given[i - 1]);
            return row[fertility + 1] / row[fertility]
                * if orders { fertility as f32 + 1.0 } else { 1.0 };
        }
        let real = pair.generated.len() - fertility;
        let p1 = self.p1();
        let alone = real - fertility;
        let choices = (alone * (alone - 1)) as f32 / ((fertility + 1) * real) as f32;
        choices * p1 / ((1.0 - p1) * (1.0 - p1))
    }

    /// The factors for one word fewer, and for one more. Each is 0 if it would pass a limit.
    #[inline(always)]
    pub fn steps(&self, pair: Pair, i: usize, fertility: usize, orders: bool) -> [f32; 2] {
        let loss = self.gain(pair, i, fertility.saturating_sub(1), orders).recip();
        [select_unpredictable(fertility > 0, loss, 0.0), self.gain(pair, i, fertility, orders)]
    }

    /// Starts to load the rows of the given words, and their counts in `tally`.
    #[inline]
    pub fn prefetch(&self, pair: Pair, tally: Option<&Tally>) {
        for row in pair.given.iter().map(|&word| word as usize * WIDTH) {
            prefetch_at(&self.table, row);
            tally.inspect(|tally| tally.prefetch(TABLE + row + 1));
        }
    }

    /// The log of the fertility factors of all positions, NULL first.
    pub fn log_probability(&self, pair: Pair, fertilities: &[usize], orders: bool) -> f64 {
        let mut product = LogProduct::ONE;
        pair.given.iter().for_each(|&word| product.times(self.of(word)[0]));
        for (i, &fertility) in fertilities.iter().enumerate() {
            (0..fertility).for_each(|fewer| product.times(self.gain(pair, i, fewer, orders)));
        }
        product.ln() + pair.generated.len() as f64 * libm::log(1.0 - f64::from(self.p1()))
    }

    pub fn events(&self) -> usize {
        TABLE + self.table.len()
    }

    /// Counts position `i` having `fertility`.
    #[inline]
    pub fn count(pair: Pair, i: usize, fertility: usize, weight: f32, tally: &mut Tally) {
        if i > 0 {
            tally.add(TABLE + pair.given[i - 1] as usize * WIDTH + fertility, weight);
        } else {
            tally.add(NULL_WORDS, weight * fertility as f32);
            tally.add(REAL_WORDS, weight * (pair.generated.len() - fertility) as f32);
        }
    }

    /// Counts the fertilities that would follow if the links in `posteriors` were independent.
    pub fn count_independent(pair: Pair, posteriors: &Matrix, tally: &mut Tally) {
        let null_words: f32 = posteriors.column(0).sum();
        tally.add(NULL_WORDS, null_words);
        tally.add(REAL_WORDS, pair.generated.len() as f32 - null_words);
        for (i, &word) in (1..).zip(pair.given) {
            let mut chances = [0.0; WIDTH];
            chances[0] = 1.0;
            for link in posteriors.column(i).filter(|&link| link > 1e-4) {
                let mut fewer = 0.0;
                for chance in &mut chances {
                    let moved = if *chance > 1e-9 { *chance * link.min(1.0) } else { 0.0 };
                    (*chance, fewer) = (*chance - moved + fewer, moved);
                }
            }
            tally.add_run(TABLE + word as usize * WIDTH, &chances);
        }
    }

    pub fn maximise(&mut self, events: &[f64]) {
        self.p1 = (events[NULL_WORDS] / events[REAL_WORDS].max(1e-9)).min(1.0) as f32;
        let rows = events[TABLE..self.events()].chunks(WIDTH);
        let mut by_length = BTreeMap::<usize, Vec<&[f64]>>::new();
        for (row, &length) in rows.clone().zip(&self.lengths) {
            by_length.entry(length).or_default().push(row);
        }
        by_length.insert(0, rows.clone().collect());
        let priors: BTreeMap<_, _> = by_length
            .into_iter()
            .map(|(length, rows)| (length, pooled(rows.into_iter(), WIDTH)))
            .collect();
        let table = rows
            .zip(&self.lengths)
            .flat_map(|(row, length)| smoothed(row, &priors[length], self.smoothing));
        self.table = table.collect::<Vec<_>>().into();
    }
}
