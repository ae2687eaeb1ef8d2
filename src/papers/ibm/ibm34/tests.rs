use rand::RngExt;

use super::{change::Change, scorer::Scorer, *};
use crate::{
    papers::{
        em::text::{DirectedCorpus, Pair},
        ibm::tests::{assert_marginals, assert_near, random_cells, random_text, text_of},
    },
    prob::streams::{Stream, stream},
};

const CLASSES: usize = 3;
const SMOOTHING: f64 = 0.1;

/// Random tables, and Models 3 and 4 written straight from their definitions.
struct Tables {
    fertility: Fertility,
    offsets: Offsets,
    /// The table of `offsets` as a state holds it.
    saved: Array<f32>,
}

impl Tables {
    fn new(text: &DirectedCorpus, random: &mut Stream) -> Self {
        let classes = text.sides().map(|side| {
            (0..side.vocabulary.len()).map(|word| (word % CLASSES) as u8).collect::<Vec<_>>().into()
        });
        let (mut fertility, mut offsets) =
            (Fertility::uniform(text), Offsets::untrained(text, classes, SMOOTHING as f32));
        let mut counts =
            |events| (0..events).map(|_| 50f64.powf(random.random())).collect::<Vec<_>>();
        fertility.maximise(&counts(fertility.events()));
        fertility.fixed_p1 = Some(0.2);
        offsets.maximise(&counts(offsets.events()));
        let mut sections = Sections::default();
        offsets.save(&mut sections);
        Self { fertility, offsets, saved: sections.get("offsets.table").unwrap() }
    }

    fn scorer<'a>(&'a self, pair: Pair<'a>, cells: &'a Matrix, model4: bool) -> Scorer<'a> {
        Scorer { pair, cells, fertility: &self.fertility, offsets: model4.then_some(&self.offsets) }
    }

    /// `(entry of the table, number of choices under smoothing)` for each real link.
    fn placements(&self, pair: Pair, links: &[Partner]) -> Vec<(usize, usize)> {
        let width = self.saved.len() / ((CLASSES + 2) * CLASSES);
        let entry = |context: usize, token: usize, from: usize| {
            let (offset, reach) = (token as isize - from as isize, width as isize / 2 - 1);
            let row = context * CLASSES + pair.generated[token - 1] as usize % CLASSES;
            row * width + if offset.abs() > reach { width - 1 } else { (offset + reach) as usize }
        };
        let (mut class, mut centre, mut entries) = (CLASSES, 0, Vec::new());
        for (i, &word) in (1..).zip(pair.given) {
            let cept: Vec<_> = (1..=links.len()).filter(|token| links[token - 1] == i).collect();
            let Some(&head) = cept.first() else { continue };
            entries.push((entry(class, head, centre), 2 * links.len()));
            entries.extend(
                cept.windows(2).map(|two| (entry(CLASSES + 1, two[1], two[0]), links.len() - 1)),
            );
            (class, centre) =
                (word as usize % CLASSES, cept.iter().sum::<usize>().div_ceil(cept.len()));
        }
        entries
    }

    fn log_probability(
        &self,
        Scorer { pair, cells, offsets, .. }: Scorer,
        links: &[Partner],
    ) -> f64 {
        let ln_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
        let (tokens, nulls) = (links.len(), fertility_of(links, 0));
        if 2 * nulls > tokens || (1..=pair.given.len()).any(|i| fertility_of(links, i) > 9) {
            return f64::NEG_INFINITY;
        }
        let mut sum =
            ln_factorial(tokens - nulls) - ln_factorial(nulls) - ln_factorial(tokens - 2 * nulls);
        sum += (tokens - 2 * nulls) as f64 * 0.8f64.ln() + nulls as f64 * 0.2f64.ln();
        for (i, &word) in (1..).zip(pair.given) {
            sum += f64::from(self.fertility.of(word)[fertility_of(links, i)]).ln();
            sum += if offsets.is_none() { ln_factorial(fertility_of(links, i)) } else { 0.0 };
        }
        for (entry, choices) in offsets.iter().flat_map(|_| self.placements(pair, links)) {
            sum += ((1.0 - SMOOTHING) * f64::from(self.saved[entry]) + SMOOTHING / choices as f64)
                .ln();
        }
        sum + (0..tokens).map(|j| f64::from(cells.at(j, links[j].into())).ln()).sum::<f64>()
    }

    /// Each feasible move and swap, with the ratio of its probability to that of `links`.
    fn neighbours(&self, scorer: Scorer, links: &[Partner]) -> Vec<(Vec<Partner>, f64)> {
        let changes = (0..links.len()).flat_map(|token| {
            let moves = (0..=scorer.pair.given.len()).map(|to| (None, to));
            let swaps = (0..token).map(|other| (Some(other), links[other].into()));
            moves.chain(swaps).map(move |(other, to)| Change {
                token,
                other,
                from: links[token].into(),
                to,
            })
        });
        let own = self.log_probability(scorer, links);
        let others =
            changes.filter(|change| change.from != change.to).map(|change| changed(links, change));
        let ratios =
            others.map(|links| ((self.log_probability(scorer, &links) - own).exp(), links));
        ratios.filter(|&(ratio, _)| ratio > 0.0).map(|(ratio, links)| (links, ratio)).collect()
    }
}

fn fertility_of(links: &[Partner], i: usize) -> usize {
    links.iter().filter(|&&link| usize::from(link) == i).count()
}

fn changed(links: &[Partner], Change { token, other, from, to }: Change) -> Vec<Partner> {
    let mut links = links.to_vec();
    links[token] = to as Partner;
    other.into_iter().for_each(|other| links[other] = from as Partner);
    links
}

/// Runs `check` under both models on each feasible pair, from a random start, often infeasible.
fn on_each_pair(text: &DirectedCorpus, check: impl Fn(&Tables, Scorer, &mut Search, &mut Stream)) {
    let (mut random, mut search) = (stream(&[7]), Search::default());
    let tables = Tables::new(text, &mut random);
    for pair in text.pairs().filter(|&pair| Fertility::allows(pair)) {
        let cells = random_cells(&mut random, pair.shape());
        for model4 in [false, true] {
            let highest = random.random_range(0..=pair.given.len() as Partner);
            search.links =
                pair.generated.iter().map(|_| random.random_range(0..=highest)).collect();
            let scorer = tables.scorer(pair, &cells, model4);
            search.start(scorer);
            check(&tables, scorer, &mut search, &mut random);
        }
    }
}

fn walk_and_rescore(tables: &Tables, scorer: Scorer, search: &mut Search, random: &mut Stream) {
    for _ in 0..8 {
        search.refresh(scorer, 0.0);
        assert_near(
            search.log_probability(scorer),
            tables.log_probability(scorer, &search.links),
            1e-3,
        );
        let mut cached = Vec::new();
        search.neighbours(0.0, |change, ratio| {
            cached.push((changed(&search.links, change), ratio, change))
        });
        let mut expected = tables.neighbours(scorer, &search.links);
        cached.sort_by(|a, b| a.0.cmp(&b.0));
        expected.sort_by(|a, b| a.0.cmp(&b.0));
        assert_eq!(cached.len(), expected.len());
        for ((links, ratio, _), expected) in cached.iter().zip(expected) {
            assert_eq!(*links, expected.0);
            assert_near(f64::from(*ratio) / expected.1, 1.0, 1e-4);
        }
        if !cached.is_empty() {
            search.apply(scorer, cached[random.random_range(0..cached.len())].2);
        }
    }
}

#[test]
fn cached_ratios_match_full_rescoring_along_random_walks() {
    on_each_pair(&random_text(&mut stream(&[1]), 80, 20.0, 16), walk_and_rescore);
}

#[test]
fn offsets_beyond_the_table_match_too() {
    let words = |count| (0..count).map(|word| format!("w{word} ")).collect::<String>();
    on_each_pair(&text_of(&[[words(7), words(104)]]), |tables, scorer, search, _| {
        search.refresh(scorer, 0.0);
        let own = tables.log_probability(scorer, &search.links);
        search.neighbours(0.0, |change, ratio| {
            let rescored = tables.log_probability(scorer, &changed(&search.links, change));
            assert_near(f64::from(ratio).ln(), rescored - own, 1e-3);
        });
    });
}

#[test]
fn a_climb_ends_at_a_summit_and_counts_its_neighbourhood() {
    on_each_pair(&random_text(&mut stream(&[2]), 80, 20.0, 12), |tables, scorer, search, _| {
        search.climb(scorer);
        let mut weighed = tables.neighbours(scorer, &search.links);
        assert!(weighed.iter().all(|&(_, ratio)| ratio < 1.001));
        weighed.push((search.links.clone(), 1.0));

        let (total, mut posteriors, pair) =
            (search.weigh_neighbours(scorer, 1e-7), Matrix::default(), scorer.pair);
        search.posteriors(total, &mut posteriors);
        assert_near(total.into(), assert_marginals(&posteriors, &weighed, 1e-4), 1e-3);

        let first = tables.fertility.events();
        let [mut found, mut expected] =
            [(); 2].map(|()| Tally::new(first + tables.offsets.events()));
        search.count_fertilities(pair, total, &mut found);
        search.count_offsets(scorer, &tables.offsets, [total, 1e-5], first, &mut found);
        for (links, ratio) in &weighed {
            let weight = *ratio as f32 / total;
            (0..=pair.given.len()).for_each(|i| {
                Fertility::count(pair, i, fertility_of(links, i), weight, &mut expected)
            });
            tables
                .placements(pair, links)
                .iter()
                .for_each(|(entry, _)| expected.add(first + entry, weight));
        }
        found
            .counts()
            .iter()
            .zip(expected.counts())
            .for_each(|(&it, expected)| assert_near(it, expected, 1e-3));
    });
}

#[test]
fn the_cut_off_leaves_out_only_neighbours_below_it() {
    on_each_pair(&random_text(&mut stream(&[3]), 60, 20.0, 20), |tables, scorer, search, _| {
        search.climb(scorer);
        search.weigh_neighbours(scorer, UNLIKELY);
        let mut kept = Vec::new();
        search.neighbours(0.0, |change, _| kept.push(changed(&search.links, change)));
        for (links, ratio) in tables.neighbours(scorer, &search.links) {
            assert!(ratio < 1.001 * f64::from(UNLIKELY) || kept.contains(&links));
        }
    });
}

#[test]
fn fertility_starts_from_the_distribution_of_independent_links() {
    let text = text_of(&[["a", "x y"]]);
    let (mut fertility, mut posteriors) = (Fertility::uniform(&text), Matrix::default());
    posteriors.reset(2, 2);
    posteriors.cells_mut(0).copy_from_slice(&[0.5, 0.5]);
    posteriors.cells_mut(1).copy_from_slice(&[0.1, 0.9]);
    let mut tally = Tally::new(fertility.events());
    Fertility::count_independent(text.pair(0), &posteriors, &mut tally);
    fertility.maximise(&tally.counts());
    fertility
        .of(0)
        .iter()
        .zip([0.05, 0.5, 0.45, 0.0])
        .for_each(|(&it, expected)| assert_near(it.into(), expected, 1e-6));
    assert_near(fertility.p1().into(), 0.6 / 1.4, 1e-6);
}
