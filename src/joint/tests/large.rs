//! What only a corpus that is larger than the warm-up shows.

use rand::RngExt;

use super::{Effort, Pair, Settings, trained};
use crate::{prob::streams::stream, progress::Show, report::lexicon::from_state};

/// 900,000 tokens of 400 common words, and a word of its own in every hundredth pair.
fn corpus() -> Vec<Pair> {
    let mut random = stream(&[5]);
    let pair = |line: usize| {
        let mut words = Vec::from_iter((0..10).map(|_| random.random_range(0..400)));
        if line.is_multiple_of(100) {
            words[4] = 400 + line;
        }
        [("s", 1), ("t", 7)]
            .map(|(side, factor)| words.iter().map(|it| format!("{side}{}", it * factor)).collect())
    };
    (0..45_000).map(pair).collect()
}

#[test]
fn the_last_sweep_takes_every_rare_word_and_a_further_one_takes_all() {
    let (pairs, schedule) = (corpus(), Settings::CURRENT.quick);
    let [before, last, further] = [-1, 0, 1].map(|more| {
        let sweeps = u32::from(schedule.sweeps).saturating_add_signed(more);
        let (state, learned) = trained(&pairs, Effort::Quick, sweeps);
        from_state(&state, Default::default(), Show::Nothing).unwrap();
        assert!(!state.corpus.sides.iter().any(|side| side.tokens.was_unpacked()));
        Vec::from_iter((0..pairs.len()).map(|pair| !learned.links.of(pair).is_empty()))
    });
    let share = |swept: &[bool]| swept.iter().filter(|&&it| it).count() as f32 / 45_000.0;
    assert!((share(&before) - schedule.warm_up_tokens as f32 / 900_000.0).abs() < 0.02);
    assert!(share(&last) < share(&before) + 0.011 && share(&further) == 1.0);
    assert!((0..pairs.len()).all(|pair| last[pair] == (before[pair] || pair.is_multiple_of(100))));
}
