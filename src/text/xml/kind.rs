//! The kinds of XML document that are read, and the elements that give each its shape.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Tmx,
    Xliff,
    Tbx,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Tmx, Self::Xliff, Self::Tbx];

    pub fn name(self) -> &'static str {
        match self {
            Self::Tmx => "TMX",
            Self::Xliff => "XLIFF",
            Self::Tbx => "TBX",
        }
    }

    /// Where there are two names, here and for units, the first is that of the older version.
    pub fn roots(self) -> &'static [&'static str] {
        match self {
            Self::Tmx => &["tmx"],
            Self::Xliff => &["xliff"],
            Self::Tbx => &["martif", "tbx"],
        }
    }

    pub fn units(self) -> &'static [&'static str] {
        match self {
            Self::Tmx => &["tu"],
            Self::Xliff => &["trans-unit", "unit"],
            Self::Tbx => &["termEntry", "conceptEntry"],
        }
    }

    /// The elements that hold units.
    pub fn containers(self) -> &'static [&'static str] {
        match self {
            Self::Tmx => &["body", "tmx"],
            Self::Xliff => &["group", "body", "file", "xliff"],
            Self::Tbx => &["body", "martif", "tbx"],
        }
    }
}
