//! Reading, merging and scoring the links of one pair.

use crate::{
    error::{Result, bail},
    links::{
        Link,
        line::LinkLine,
        score::{Score, Scorer},
        symmetrise::{Like, Method, Symmetriser},
    },
};

/// The sure and the only possible links on a line of links or of a gold standard.
///
/// ```
/// let (sure, possible) = bayalign::parse_links("0-0 1-2 2?1")?;
/// assert_eq!((sure[1].to_string(), possible[0].to_string()), ("1-2".into(), "2-1".into()));
/// # Ok::<(), bayalign::Error>(())
/// ```
pub fn parse_links(line: &str) -> Result<(Vec<Link>, Vec<Link>)> {
    let mut parsed = LinkLine::default();
    if let Err(fault) = parsed.parse(line.trim_end_matches(['\r', '\n']).as_bytes()) {
        bail!("{fault}");
    }
    let [sure, second] = parsed.columns;
    if !second.is_empty() {
        bail!("the line has two columns of links, and one is expected");
    }
    Ok((sure, parsed.possible))
}

/// Merges one pair's two directions, as `symmetrise` does. The result is sorted.
///
/// ```
/// use bayalign::{Like, Method, parse_links, symmetrise};
///
/// let (forward, reverse) = (parse_links("0-0 1-1 1-2")?.0, parse_links("0-0 1-1")?.0);
/// assert_eq!(symmetrise(&forward, &reverse, Method::Intersect, Like::Atools), reverse);
/// assert_eq!(symmetrise(&forward, &reverse, Method::default(), Like::default()), forward);
/// # Ok::<(), bayalign::Error>(())
/// ```
pub fn symmetrise(forward: &[Link], reverse: &[Link], method: Method, like: Like) -> Vec<Link> {
    Symmetriser::new(method, like).merge(forward, reverse).to_vec()
}

/// Compares one pair's links with gold links, as `score-aer` does. Add up a corpus's scores
/// before reading their rates.
///
/// ```
/// use bayalign::{Score, evaluate, parse_links};
///
/// let mut total = Score::default();
/// for (gold, links) in [("0-0 1?1", "0-0 1-1"), ("0-0", "0-1")] {
///     let (sure, possible) = parse_links(gold)?;
///     total += evaluate(&parse_links(links)?.0, &sure, &possible);
/// }
/// assert_eq!((total.aer(), total.recall()), (40.0, 50.0));
/// # Ok::<(), bayalign::Error>(())
/// ```
pub fn evaluate(links: &[Link], sure: &[Link], possible: &[Link]) -> Score {
    Scorer::default().score(links, sure, possible)
}
