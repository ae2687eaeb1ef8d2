//! Pictures of aligned pairs, for the terminal and for the browser.

pub mod html;
pub mod terminal;

use std::collections::{BTreeMap, BTreeSet};

use super::{Link, line::LinkLine, score::Score};
use crate::sides::BySide;

/// What a picture says about one link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Link,
    ForwardOnly,
    ReverseOnly,
    Right,
    Allowed,
    Wrong,
    Missed,
    Optional,
}

impl Mark {
    /// Its name in a legend.
    fn meaning(self) -> &'static str {
        match self {
            Self::Link => "link",
            Self::ForwardOnly => "forward only",
            Self::ReverseOnly => "reverse only",
            Self::Right => "right",
            Self::Allowed => "possible",
            Self::Wrong => "wrong",
            Self::Missed => "missed",
            Self::Optional => "possible, not linked",
        }
    }
}

/// One pair, ready to be drawn.
pub struct Picture {
    /// In the corpus, counted from 1.
    pub line: u64,
    /// Source, then target, with nothing in them that steers a terminal.
    pub tokens: BySide<Vec<String>>,
    /// Every link lies within the tokens.
    pub marks: BTreeMap<Link, Mark>,
    /// Against the gold links, if the pair has any.
    pub score: Option<Score>,
    /// From 0 to 1, how much the pair stands to gain from being corrected.
    pub doubt: f32,
}

impl Picture {
    /// Such as `line 7: AER 12.50, 1 wrong, 2 missed`.
    fn title(&self) -> String {
        match self.score {
            None => format!("line {}", self.line),
            Some(score) => format!(
                "line {}: AER {:.2}, {} wrong, {} missed",
                self.line,
                score.aer(),
                score.links - score.possible_hits,
                score.sure - score.sure_hits
            ),
        }
    }
}

/// Compares `links` with `gold`, or else their two directions with each other.
pub fn marks(links: &LinkLine, gold: Option<&LinkLine>) -> BTreeMap<Link, Mark> {
    let all = |links: &[Link], mark| Vec::from_iter(links.iter().map(move |&link| (link, mark)));
    let [first, second] = &links.columns;
    let (others, alone) = match gold {
        // A link that is both possible and sure is sure, since the later entry wins.
        Some(gold) => {
            let sure = all(&gold.columns[0], Mark::Missed);
            ([all(&gold.possible, Mark::Optional), sure].concat(), Mark::Wrong)
        }
        None if links.has_two_columns => (all(second, Mark::ReverseOnly), Mark::ForwardOnly),
        None => (Vec::new(), Mark::Link),
    };
    let mut marks = BTreeMap::new();
    marks.extend(others);
    for &link in first {
        let mark = marks.entry(link).or_insert(alone);
        *mark = match *mark {
            Mark::Missed => Mark::Right,
            Mark::Optional => Mark::Allowed,
            Mark::ReverseOnly => Mark::Link,
            settled => settled,
        };
    }
    marks
}

/// The share of the words whose links are in doubt, in a pair with these `lengths`.
///
/// A short pair teaches little, and one with hardly a link is seldom a translation. Both rank lower.
pub fn doubt(links: &LinkLine, lengths: BySide<usize>) -> f32 {
    /// How sure a word is of having no link, or of a link that only one direction makes.
    const EVEN_ODDS: f32 = 0.5;
    /// So many imagined words, of which none is in doubt, are added to each pair.
    const SURE_WORDS: f32 = 10.0;
    /// With a smaller share of its words linked, a pair loses rank.
    const ENOUGH_LINKED: f32 = 1.0 / 3.0;

    let [first, second] = &links.columns;
    let reverse = BTreeSet::from_iter(second);
    let mut surest = lengths.map(|length| vec![None::<f32>; length]);
    for (index, link) in first.iter().enumerate() {
        let is_agreed = !links.has_two_columns || reverse.contains(link);
        let unstated = if is_agreed { 1.0 } else { EVEN_ODDS };
        let probability = links.probabilities.get(index).map_or(unstated, |it| it.clamp(0.0, 1.0));
        for (surest, position) in surest.iter_mut().zip(link.positions()) {
            let word = &mut surest[position as usize];
            *word = Some(word.map_or(probability, |so_far| so_far.max(probability)));
        }
    }
    let words = surest.iter().flatten();
    let count = (lengths.source + lengths.target) as f32;
    let linked = words.clone().flatten().count() as f32 / count;
    let doubts: f32 = words.map(|surest| 1.0 - surest.unwrap_or(EVEN_ODDS)).sum();
    doubts / (count + SURE_WORDS) * (linked / ENOUGH_LINKED).min(1.0)
}
