//! The model: what a sweep does to one pair, in the order of docs/joint-model.md.
//!
//! `e` is the given word and `f` the generated one. `c` counts links, and `u(f)` is the relative
//! frequency of `f`. The constants are in [`Settings`](super::settings::Settings).

use super::{
    evidence::{Spelling, Suffixes},
    inference::{Inference, Question},
    schedule::Plan,
    soft_links::{SoftLink, Thresholds},
};
use crate::kernel::simd::{LANES, Lanes};

/// Steps 1 to 3: from frozen counts and a pair, both directions' posteriors `P` and `Q`.
#[inline(always)]
pub fn infer<V: Lanes>(it: &mut Inference, pair: Question) {
    let settings = &pair.tables.settings;

    // 1. Leave the pair out: c(e,f), c(e) and c(f) lose its own old links, at every level.
    let (words, suffixes) = it.scorer.leave_out::<V>(pair);

    // 2. Score each cell. The evidence gives the base measure r, and then each level, from
    //    prefixes to whole words, gives r ← (c̃(e,f) / u(f) + a · r) / (c(e) + a).
    let spelling = Spelling { words: words.positions(), settings: settings.spelling };
    let most_ratio = settings.most_suffix_ratio;
    let suffixes = suffixes.map(|counts| Suffixes { counts, most_ratio });
    let encoder = pair.embedding.map(|embedding| it.leads.of(embedding, pair));
    match (suffixes, encoder) {
        // The default gets a loop of its own, with no branch in it.
        (None, None) => words.back_off_to::<V>(spelling, &mut it.posteriors),
        more => words.back_off_to::<V>((spelling, more), &mut it.posteriors),
    }

    // 3. Run forward-backward in each direction, with r as the emissions.
    it.forward_backward::<V>(pair);
}

/// Step 4: draws the pair's new links. One under the lightest weight is kept at that weight, with
/// a matching probability.
#[inline(always)]
pub fn draw<V: Lanes>(it: &Inference, plan: Plan, draws: Thresholds, links: &mut Vec<SoftLink>) {
    /// Keeps `P·Q` clear of slow denormal numbers.
    const LEAST_POSTERIOR: f32 = 1e-9;
    let ([q, p], least) = (&it.posteriors, V::splat(LEAST_POSTERIOR));
    for source in 1..=p.rows() {
        for (block, (p, q)) in p.row(source).iter().zip(q.row(source)).enumerate() {
            let (p, q) = (V::load(p).max(least), V::load(q).max(least));
            // A cell weighs (P + Q) / 2 while the sweeps explore, and P·Q once they settle.
            let mut weights = if plan.explores { (p + q) * V::splat(0.5) } else { p * q };
            // One direction cannot give a word two partners, so the other may speak alone for
            // a link beside a sure one.
            let one_sided = (p - q).max(q - p).above(V::splat(0.5));
            if plan.attachment > 0.0 && one_sided != 0 {
                let beside = it.attachments([source, block * LANES], one_sided);
                weights = weights.max(V::load(&beside) * V::splat(plan.attachment));
            }
            let kept = weights.above(draws.of(source, block));
            let weights = weights.max(V::splat(draws.lightest));
            SoftLink::push_kept(kept, [source, block * LANES], weights, links);
        }
    }
}
