//! Model 4's distortion. A cept is the set of tokens linked to one given word. Its first token,
//! the head, is placed relative to the centre of the cept before, and each other token relative
//! to the one before it.

use super::{change::Change, fertility::MAX_FERTILITY};
use crate::{
    error::Result,
    links::Partner,
    papers::{
        classes,
        em::{
            aligner::Tally,
            text::{DirectedCorpus, Pair},
            translation::{FLOOR, load_probabilities},
        },
        ibm::rows::normalise_pooled,
    },
    prob::log_product::LogProduct,
    sides::Oriented,
    store::{array::Array, corpus::CorpusSide, sections::Sections},
    text::tokens::MAX_SIDE_TOKENS,
};

/// Offsets beyond this have only the uniform share, which keeps the table small.
const MAX_REACH: usize = 100;
const CLASS_SECTIONS: Oriented<&str> =
    Oriented::new("offsets.given-classes", "offsets.generated-classes");

/// The table has a row for each context and class of the token placed. The contexts are a head
/// after a cept of each given class, a head with no cept before it, and a token that is no head.
/// A row has the offsets `-reach..=reach`, and then a zero for all the others.
pub struct Offsets {
    /// Given, then generated.
    classes: Oriented<Array<u8>>,
    class_counts: Oriented<usize>,
    reach: usize,
    table: Array<f32>,
    /// The uniform distribution's share.
    pub smoothing: f32,
}

impl Offsets {
    pub fn untrained(text: &DirectedCorpus, classes: Oriented<Array<u8>>, smoothing: f32) -> Self {
        let class_counts = classes.each_ref().map(|classes| classes::count(classes));
        let reach = text.longest().generated.min(MAX_REACH);
        let table =
            vec![0.0; (class_counts.given + 2) * class_counts.generated * (2 * reach + 2)].into();
        Self { classes, class_counts, reach, table, smoothing }
    }

    pub fn is_in(sections: &Sections) -> bool {
        sections.contains("offsets.table")
    }

    pub fn load(sections: &Sections, text: &DirectedCorpus) -> Result<Self> {
        let load =
            |(name, side): (&str, &CorpusSide)| sections.get_exact(name, side.vocabulary.len());
        let smoothing = load_probabilities(sections, "offsets.smoothing", 1, 0.0)?[0];
        let mut new = Self::untrained(
            text,
            CLASS_SECTIONS.zip(text.sides()).map(load).transpose()?,
            smoothing,
        );
        new.table = load_probabilities(sections, "offsets.table", new.table.len(), 0.0)?;
        Ok(new)
    }

    pub fn save(&self, sections: &mut Sections) {
        for (name, classes) in CLASS_SECTIONS.iter().zip(&self.classes) {
            sections.put(name, classes.clone());
        }
        sections.put("offsets.smoothing", vec![self.smoothing]);
        sections.put("offsets.table", self.table.clone());
    }

    pub fn has_classes(&self, classes: &Oriented<Array<u8>>) -> bool {
        self.classes.iter().zip(classes).all(|(ours, theirs)| **ours == **theirs)
    }

    fn width(&self) -> usize {
        2 * self.reach + 2
    }

    /// Where the rows of a context start.
    fn context(&self, index: usize) -> usize {
        index * self.class_counts.generated * self.width()
    }

    pub fn events(&self) -> usize {
        self.table.len()
    }

    pub fn maximise(&mut self, events: &[f64]) {
        let (heads, others) = events.split_at(self.context(self.class_counts.given + 1));
        let mut table = Vec::with_capacity(events.len());
        for counts in [heads, others] {
            normalise_pooled(counts, self.width(), &mut table);
        }
        table.chunks_mut(self.width()).for_each(|row| row[row.len() - 1] = 0.0);
        self.table = table.into();
    }
}

/// Token positions, counted from 1, in order from the lowest bits up. Packed, a cept is edited
/// in registers.
#[derive(Clone, Copy, Default)]
struct Cept(u128);

impl Cept {
    const BITS: u32 = MAX_SIDE_TOKENS.ilog2() + 1;

    #[inline(always)]
    fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    fn head(self) -> usize {
        self.0 as usize % (1 << Self::BITS)
    }

    #[inline(always)]
    fn tail(self) -> Self {
        Self(self.0 >> Self::BITS)
    }

    #[inline(always)]
    fn after(self, head: usize) -> Self {
        Self(self.0 << Self::BITS | head as u128)
    }

    /// With `leaving` out and `joining` in; 0 stands for no token.
    #[inline(always)]
    fn edited(self, leaving: usize, joining: usize) -> Self {
        if self.0 == leaving as u128 {
            return Self(joining as u128);
        }
        let mut rest = self;
        let mut new = 0;
        let mut shift = 0;
        let mut joining = joining;
        while !rest.is_empty() || joining != 0 {
            let mut token = rest.head();
            if joining != 0 && (joining < token || rest.is_empty()) {
                token = std::mem::take(&mut joining);
            } else {
                rest = rest.tail();
            }
            if token != leaving {
                new |= (token as u128) << shift;
                shift += Self::BITS;
            }
        }
        Self(new)
    }

    /// The mean position, rounded up.
    #[inline(always)]
    fn centre(self) -> usize {
        let mut sum = self.head() as u32;
        let mut len = 1;
        let mut rest = self.tail();
        while !rest.is_empty() {
            (sum, len, rest) = (sum + rest.head() as u32, len + 1, rest.tail());
        }
        (if len == 1 { sum } else { sum.div_ceil(len) }) as usize
    }
}

const _: () = assert!(MAX_FERTILITY as u32 * Cept::BITS <= u128::BITS);

/// What the next head is placed from.
#[derive(Clone, Copy, Default)]
struct Anchor {
    context: usize,
    centre: usize,
}

/// One given position. Positions 0 and I + 1 are empty, and bound the others.
#[derive(Clone, Copy, Default)]
struct Position {
    cept: Cept,
    anchor: Anchor,
    /// The nearest cepts that are not empty.
    before: usize,
    after: usize,
    /// The probability of its head's offset, and of all its offsets.
    head: f32,
    whole: f32,
    /// The weight of the neighbours that place its head anew, and of those that edit its cept.
    moved: f32,
    edited: f32,
}

/// The cepts of one alignment.
#[derive(Default)]
pub struct Cepts {
    positions: Vec<Position>,
    /// For each token, from 1, where its class's row starts within a context.
    rows: Vec<usize>,
    /// The context of tokens that are no heads.
    following: usize,
    reach: usize,
    learned_share: f32,
    /// What smoothing adds to the probability of a head, and of another token.
    uniform: [f32; 2],
}

/// The two cepts that a change alters, with their positions, in order. The first may be NULL's,
/// which has no offsets.
type Edits = [(usize, Cept); 2];

impl Cepts {
    pub fn set(&mut self, offsets: &Offsets, pair: Pair, links: &[Partner]) {
        let Oriented { given: given_classes, generated: generated_classes } = &offsets.classes;
        let tokens = links.len();
        let at = |context| Position {
            anchor: Anchor { context: offsets.context(context), centre: 0 },
            head: 1.0,
            whole: 1.0,
            ..Position::default()
        };
        self.positions.clear();
        self.positions.push(at(offsets.class_counts.given));
        self.positions
            .extend(pair.given.iter().map(|&word| at(classes::of_word(given_classes, word))));
        self.positions.push(Position::default());
        self.rows.clear();
        self.rows.push(0);
        self.rows.extend(
            pair.generated
                .iter()
                .map(|&word| classes::of_word(generated_classes, word) * offsets.width()),
        );
        (self.following, self.reach) =
            (offsets.context(offsets.class_counts.given + 1), offsets.reach);
        self.learned_share = 1.0 - offsets.smoothing;
        self.uniform = [2 * tokens, tokens.max(2) - 1]
            .map(|choices| FLOOR.max(offsets.smoothing / choices as f32));
        for (j, &link) in links.iter().enumerate().rev().filter(|&(_, &link)| link > 0) {
            let cept = &mut self.positions[usize::from(link)].cept;
            *cept = cept.after(j + 1);
        }
        self.survey(offsets);
    }

    /// Works out everything that follows from the cepts.
    fn survey(&mut self, offsets: &Offsets) {
        let mut before = 0;
        let end = self.positions.len() - 1;
        for i in 1..=end {
            let mut here = self.positions[i];
            let anchor = self.positions[before].anchor;
            (here.before, here.anchor.centre, here.head, here.whole) =
                (before, here.cept.centre(), 1.0, 1.0);
            self.place(anchor, here.cept, &mut |event, is_head| {
                // Nine offsets at the floor would underflow.
                here.whole = (here.whole * self.probability(offsets, event, is_head)).max(1e-37);
                here.head = if is_head { here.whole } else { here.head };
            });
            self.positions[i] = here;
            if !here.cept.is_empty() || i == end {
                self.positions[before..i].iter_mut().for_each(|earlier| earlier.after = i);
                before = i;
            }
        }
    }

    #[inline(always)]
    fn probability(&self, offsets: &Offsets, event: usize, is_head: bool) -> f32 {
        offsets.table[event] * self.learned_share + self.uniform[usize::from(!is_head)]
    }

    #[inline(always)]
    fn event(&self, Anchor { context, centre }: Anchor, token: usize) -> usize {
        let column = (token + self.reach).wrapping_sub(centre);
        context + self.rows[token] + column.min(2 * self.reach + 1)
    }

    /// Visits `(event, is it a head's?)` for each token of `cept`.
    #[inline(always)]
    fn place(&self, mut anchor: Anchor, mut cept: Cept, visit: &mut impl FnMut(usize, bool)) {
        let mut is_head = true;
        while !cept.is_empty() {
            visit(self.event(anchor, cept.head()), is_head);
            anchor = Anchor { context: self.following, centre: cept.head() };
            (cept, is_head) = (cept.tail(), false);
        }
    }

    #[inline(always)]
    fn edits(&self, Change { token, other, from, to }: Change) -> Edits {
        let token = token + 1;
        let other = other.map_or(0, |j| j + 1);
        let ([low, high], [up, down]) =
            if from < to { ([from, to], [token, other]) } else { ([to, from], [other, token]) };
        let lower = if low > 0 { self.positions[low].cept.edited(up, down) } else { Cept(0) };
        [(low, lower), (high, self.positions[high].cept.edited(down, up))]
    }

    /// Visits the events of the edited cepts and of the heads placed from them. Returns the
    /// positions of those heads, with 0 for none.
    #[inline(always)]
    fn replace(
        &self,
        [(low, lower), (high, higher)]: Edits,
        mut visit: impl FnMut(usize, bool),
    ) -> [usize; 2] {
        let first = &self.positions[low];
        let second = &self.positions[high];
        let mut anchor = self.positions[second.before].anchor;
        let mut heads = [0, second.after];
        if low > 0 {
            let passed = self.pass(self.positions[first.before].anchor, first, lower, &mut visit);
            if first.after >= high {
                anchor = passed;
            } else {
                self.lead(passed, first.after, &mut visit);
                heads[0] = first.after;
            }
        }
        let passed = self.pass(anchor, second, higher, &mut visit);
        self.lead(passed, second.after, &mut visit);
        heads
    }

    /// Places `cept` at the position `here`, and returns the anchor for the next one.
    #[inline(always)]
    fn pass(
        &self,
        anchor: Anchor,
        here: &Position,
        cept: Cept,
        visit: &mut impl FnMut(usize, bool),
    ) -> Anchor {
        self.place(anchor, cept, visit);
        if cept.is_empty() { anchor } else { Anchor { centre: cept.centre(), ..here.anchor } }
    }

    /// Places the head at position `i` anew, if there is one.
    #[inline(always)]
    fn lead(&self, anchor: Anchor, i: usize, visit: &mut impl FnMut(usize, bool)) {
        let next = &self.positions[i];
        if !next.cept.is_empty() {
            visit(self.event(anchor, next.cept.head()), true);
        }
    }

    /// The factor by which `change` alters the distortion probability.
    #[inline]
    pub fn ratio(&self, offsets: &Offsets, change: Change) -> f64 {
        let mut new = 1.0;
        let visit = |event, is_head| new *= f64::from(self.probability(offsets, event, is_head));
        let heads = self.replace(self.edits(change), visit).map(|i| self.positions[i].head);
        let wholes = [change.from, change.to].map(|i| self.positions[i].whole);
        let product = |[first, second]: [f32; 2]| f64::from(first) * f64::from(second);
        new / (product(heads) * product(wholes))
    }

    /// The same for a move. The moves of one token share a factor, which is kept in `leaving`.
    #[inline]
    pub fn ratio_of_move(
        &self,
        offsets: &Offsets,
        change: Change,
        leaving: &mut Option<f64>,
    ) -> f64 {
        let Change { token, from, to, .. } = change;
        let (low, high) = (from.min(to), from.max(to));
        if low > 0 && self.positions[low].after >= high {
            // With no cept between them, one edit alters the events of the other.
            return self.ratio(offsets, change);
        }
        *leaving.get_or_insert_with(|| self.ratio_of_edit(offsets, from, [token + 1, 0]))
            * self.ratio_of_edit(offsets, to, [0, token + 1])
    }

    #[inline(always)]
    fn ratio_of_edit(&self, offsets: &Offsets, i: usize, [leaving, joining]: [usize; 2]) -> f64 {
        if i == 0 {
            return 1.0;
        }
        let mut new = 1.0;
        let mut visit =
            |event, is_head| new *= f64::from(self.probability(offsets, event, is_head));
        let here = &self.positions[i];
        let cept = here.cept.edited(leaving, joining);
        let passed = self.pass(self.positions[here.before].anchor, here, cept, &mut visit);
        self.lead(passed, here.after, &mut visit);
        new / (f64::from(here.whole) * f64::from(self.positions[here.after].head))
    }

    /// No change that involves position `i` gains more than this from it, since the best that it
    /// can do is to make the events there certain.
    pub fn most_gain(&self, i: usize) -> f32 {
        let here = &self.positions[i];
        if i == 0 { 1.0 } else { (here.whole * self.positions[here.after].head).recip() }
    }

    /// Makes `change`, and marks the positions whose ratios it alters.
    pub fn apply(&mut self, offsets: &Offsets, change: Change, stale: &mut [bool]) {
        for (i, cept) in self.edits(change).into_iter().filter(|&(i, _)| i > 0) {
            let here = &mut self.positions[i];
            let last = here.after.min(stale.len() - 1);
            stale[here.before.max(1)..=last].fill(true);
            here.cept = cept;
        }
        self.survey(offsets);
    }

    pub fn log_probability(&self) -> f64 {
        let mut product = LogProduct::ONE;
        self.positions[1..].iter().for_each(|position| product.times(position.whole));
        product.ln()
    }

    /// Counts the events that `change` makes. Those of [`Offsets`] start at `first` in `tally`.
    pub fn count_change(&mut self, change: Change, weight: f32, first: usize, tally: &mut Tally) {
        for i in self.replace(self.edits(change), |event, _| tally.add(first + event, weight)) {
            self.positions[i].moved += weight;
        }
        self.positions[change.from].edited += weight;
        self.positions[change.to].edited += weight;
    }

    /// Counts the present events, with the weight that the changes have left them.
    pub fn count(&self, first: usize, tally: &mut Tally) {
        for here in &self.positions[1..] {
            let anchor = self.positions[here.before].anchor;
            self.place(anchor, here.cept, &mut |event, is_head| {
                tally.add(first + event, 1.0 - here.edited - here.moved * f32::from(is_head));
            });
        }
    }
}
