/// What may mend a fault in a file of links.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum LinksAdvice {
    /// State how the file writes its links. `None` leaves a setting as it is.
    LinkConvention {
        /// Whether positions count from 1.
        one_based: Option<bool>,
        /// Whether the target position comes first.
        target_first: Option<bool>,
    },
    /// Split the text into the tokens that the links count.
    SameTokens,
    /// Give one label to each of the tokens that the links count.
    LabelTheTokens,
    /// Give one set of links for each pair: a symmetrised one, or one direction.
    OneSetOfLinks,
    /// Give the links of both directions.
    BothDirections,
    /// Give links as lines of `i-j`.
    PharaohLinks,
    /// State that the gold links cover only the first pairs.
    PartialGold,
    /// Choose the lines that have links.
    ChooseLines,
}
