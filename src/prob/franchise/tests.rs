use proptest::prelude::*;

use super::{
    record::{Reader, Writer},
    *,
};
use crate::prob::{dirichlet, slice::Gamma, streams::stream};

const OUTCOMES: u32 = 4;
const CHAINS: [ChainNames; 1] = [("word", &["", "x", "y"])];

fn draw((x, y, outcome): (u64, u64, u64)) -> Draw {
    Draw::new(0, [0, x, y], outcome, OUTCOMES)
}

fn draws() -> impl Strategy<Value = Vec<Draw>> {
    prop::collection::vec((0..2u64, 0..3u64, 0..u64::from(OUTCOMES)).prop_map(draw), 1..200)
}

fn seated(draws: &[Draw], random: &mut Stream) -> Franchise {
    let mut franchise = Franchise::new(&CHAINS);
    for draw in draws {
        franchise.add(draw, random);
    }
    franchise
}

fn contents(franchise: &Franchise) -> impl PartialEq + std::fmt::Debug + use<> {
    let levels: Vec<_> = franchise.chains.iter().flatten().map(Level::contents).collect();
    (levels, franchise.log_joint())
}

fn written(franchise: &Franchise, draws: &[Draw]) -> Vec<u32> {
    let mut writer = Writer::new(franchise);
    draws.iter().for_each(|draw| writer.visit(draw));
    writer.finish()
}

fn read(sizes: &[u32], draws: &[Draw]) -> Option<Franchise> {
    let mut franchise = Franchise::new(&CHAINS);
    let mut reader = Reader::new(&mut franchise, sizes);
    draws.iter().for_each(|draw| reader.visit(draw));
    reader.finish().then_some(franchise)
}

proptest! {
    #[test]
    fn predictions_sum_to_one(draws in draws(), x in 0..3u64, y in 0..4u64) {
        let franchise = seated(&draws, &mut stream(&[1]));
        let each = (0..OUTCOMES).map(|outcome| franchise.predict(&draw((x, y, outcome.into()))));
        prop_assert!((each.sum::<f64>() - 1.0).abs() < 1e-12);
    }

    #[test]
    fn removing_every_customer_leaves_nothing(draws in draws(), seed: u64) {
        let mut random = stream(&[seed]);
        let mut franchise = seated(&draws, &mut random);
        draws.iter().for_each(|draw| franchise.discard(draw, &mut random));
        prop_assert_eq!(contents(&franchise), contents(&Franchise::new(&CHAINS)));
    }

    #[test]
    fn a_rejected_trial_changes_nothing(old in draws(), new in draws(), seed: u64) {
        let mut random = stream(&[seed]);
        let mut franchise = seated(&old, &mut random);
        let before = contents(&franchise);
        prop_assert!(!franchise.trial(&old[old.len() / 2..], &new, |_| 0.0, &mut random));
        prop_assert_eq!(contents(&franchise), before);
    }

    #[test]
    fn a_written_seating_reads_back_and_a_changed_one_does_not(
        draws in draws(),
        seed: u64,
        changed: prop::sample::Index,
        size in prop_oneof![Just(0), Just(1000), Just(u32::MAX)],
    ) {
        let franchise = seated(&draws, &mut stream(&[seed]));
        let mut sizes = written(&franchise, &draws);
        prop_assert_eq!(contents(&read(&sizes, &draws).unwrap()), contents(&franchise));
        prop_assert!(read(&sizes[1..], &draws[..0]).is_none());
        prop_assert!(read(&sizes[..sizes.len() - 1], &draws).is_none());
        *changed.get_mut(&mut sizes) = size;
        prop_assert!(read(&sizes, &draws).is_none());
    }
}

#[test]
fn the_log_joint_of_a_seating_worked_by_hand() {
    // Three customers of one dish, at tables of two and one that share a table above, and one
    // customer of another dish. The discount is 1/2 and the strength 1.
    let draws = [(0, 0, 0), (0, 0, 0), (0, 0, 0), (0, 0, 1)].map(draw);
    let franchise = read(&[2, 2, 1, 1, 1, 1, 1], &draws).unwrap();
    let specific: f64 = (0.5 / 2.0) * (1.5 / 3.0) * (2.0 / 4.0);
    let (middle, general) = ((0.5 / 2.0) * (1.5 / 3.0), 1.5 / 2.0);
    let expected = specific * middle * general / 16.0;
    assert!((franchise.log_joint() - expected.ln()).abs() < 1e-12);
}

#[test]
fn resampling_finds_the_discount_and_strength_that_made_the_seating() {
    let (mut level, mut random) = (Level::default(), stream(&[1]));
    for restaurant in (0..400).map(|index| mix(1, index)) {
        let mut tables: Vec<u32> = Vec::new();
        for _ in 0..100 {
            let mut weights: Vec<f64> = tables.iter().map(|&size| f64::from(size) - 0.3).collect();
            weights.push(4.0 + 0.3 * tables.len() as f64);
            let table = dirichlet::draw(&weights, random.random()).unwrap();
            tables.resize(tables.len().max(table + 1), 0);
            let (dish, from) = (mix(restaurant, table as u64 % 3), tables[table]);
            level.resize(Resize { restaurant, dish, from, to: from + 1 });
            tables[table] += 1;
        }
    }
    (0..100).for_each(|_| level.resample(Gamma { shape: 0.1, scale: 10.0 }, &mut random));
    assert!((level.discount - 0.3).abs() < 0.04, "{}", level.discount);
    assert!((level.strength - 4.0).abs() < 0.7, "{}", level.strength);
}
