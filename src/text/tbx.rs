//! Reads and writes glossaries in TBX. Versions 2 and 3 are read, and version 2 is written, since
//! more tools import it.

use std::collections::BTreeSet;

use quick_xml::escape::escape;

use super::{
    languages::{is_language, primary},
    lines::Lines,
    problems::{Problem, listed},
    xml::{Element, Kind, Units, text_of},
};
use crate::{
    advice::Advice,
    error::{Result, bail},
    sides::BySide,
};

/// What is written for languages that are not known. These are valid codes, and they differ.
const UNKNOWN: BySide<&str> = BySide { source: "und-x-source", target: "und-x-target" };

/// The terms for one concept, each with its language.
type Concept = Vec<(String, String)>;

/// A concept's line, and its terms in the two languages or what is wrong with it.
pub type Entry = (u64, std::result::Result<BySide<Vec<String>>, Problem>);

/// Reads a whole glossary. Without `languages` it must have just two, and then its own language, or
/// else its first, is the source.
pub fn read(lines: &mut Lines, languages: Option<&BySide<String>>) -> Result<Vec<Entry>> {
    let mut units = Units::new(&[Kind::Tbx]);
    let mut concepts = Vec::new();
    while units.read_frame(lines)? {
        units.read_unit(lines)?;
        let unit = units.unit(lines.name())?;
        concepts.push((unit.line, unit.tree.and_then(|tree| concept_of(tree.root()))));
    }
    let codes = concepts.iter().flat_map(|(_, concept)| concept).flatten().map(|(code, _)| &**code);
    let codes = Vec::from_iter(codes);
    let languages = choose_languages(&codes, languages, &units.languages.source, lines.name())?;
    let terms_in = |concept: &Concept, language: &str| {
        let terms = concept.iter().filter(|(code, _)| is_language(code, language));
        terms.map(|(_, term)| term.clone()).collect()
    };
    let terms = |concept: Concept| languages.each_ref().map(|it| terms_in(&concept, it));
    Ok(concepts.into_iter().map(|(line, concept)| (line, concept.map(terms))).collect())
}

fn concept_of(entry: Element) -> std::result::Result<Concept, Problem> {
    let mut concept = Vec::new();
    for section in entry.elements().filter(|it| matches!(it.name(), "langSet" | "langSec")) {
        let groups = section.find_all(&|it| it.named("term").next().is_some());
        for term in
            groups.into_iter().filter(|&it| !is_deprecated(it)).flat_map(|it| it.named("term"))
        {
            concept.push((section.attribute("lang"), text_of(term)?.trim().to_owned()));
        }
    }
    concept.retain(|(_, term)| !term.is_empty());
    Ok(concept)
}

/// A glossary also lists the terms that must not be used.
fn is_deprecated(group: Element) -> bool {
    let notes = group.find_all(&|it| matches!(it.name(), "termNote" | "administrativeStatus"));
    let forbids = |status: String| {
        ["deprecated", "superseded", "notRecommended"]
            .iter()
            .any(|it| status.trim().starts_with(it))
    };
    notes.into_iter().flat_map(text_of).any(forbids)
}

/// `codes` has the language of every term.
fn choose_languages(
    codes: &[&str],
    chosen: Option<&BySide<String>>,
    own: &str,
    name: &str,
) -> Result<BySide<String>> {
    let primaries = BTreeSet::from_iter(codes.iter().map(|code| primary(code)));
    // Two varieties of one language are two languages if there is no other.
    let distinct = match primaries.len() {
        1 => codes.iter().map(|code| code.to_string()).collect(),
        _ => primaries,
    };
    if let Some(chosen) = chosen {
        let is_missing = |wanted: &&String| !codes.iter().any(|code| is_language(code, wanted));
        if let Some(missing) = chosen.iter().find(is_missing) {
            bail!("{name} has no term in `{missing}`; its languages are {}", listed(&distinct));
        }
        return Ok(chosen.clone());
    }
    let mut languages = Vec::from_iter(distinct);
    languages.sort_by_cached_key(|it| {
        (!is_language(own, it), codes.iter().position(|code| is_language(code, it)))
    });
    if languages.len() > 2 {
        bail!(
            advice: Advice::ChooseDictionaryLanguages,
            "{name} has more than two languages: {}", listed(&languages)
        );
    }
    let language =
        |index: usize, unknown: &str| languages.get(index).map_or(unknown, |it| it).into();
    Ok(BySide::new(language(0, UNKNOWN.source), language(1, UNKNOWN.target)))
}

/// Writes a glossary a piece at a time: its head, its entries, and then [`Self::END`].
pub struct Writer {
    languages: BySide<String>,
    entries: u64,
}

impl Writer {
    pub const END: &str = "    </body>\n  </text>\n</martif>\n";

    /// A language that is empty is not known.
    pub fn new(languages: BySide<&str>) -> Self {
        let code = |(code, unknown): (&str, &str)| match code {
            "" => unknown.to_owned(),
            _ => escaped(&code.replace(['_', '@'], "-")),
        };
        Self { languages: languages.zip(UNKNOWN).map(code), entries: 0 }
    }

    pub fn head(&self) -> String {
        format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<martif type="TBX" xml:lang="{}">
  <martifHeader>
    <fileDesc><sourceDesc><p>Terms found by bayalign</p></sourceDesc></fileDesc>
  </martifHeader>
  <text>
    <body>
"#,
            self.languages.source
        )
    }

    /// Each text comes with a sentence that shows it, if there is one.
    pub fn entry(&mut self, terms: BySide<&[(&str, Option<&str>)]>) -> String {
        self.entries += 1;
        let mut entry = format!("      <termEntry id=\"t{}\">\n", self.entries);
        for (language, terms) in self.languages.each_ref().zip(terms) {
            entry += &format!("        <langSet xml:lang=\"{language}\">\n");
            for (term, context) in terms {
                entry += &format!("          <tig>\n            <term>{}</term>\n", escaped(term));
                if let Some(context) = context.map(escaped) {
                    entry +=
                        &format!("            <descrip type=\"context\">{context}</descrip>\n");
                }
                entry += "          </tig>\n";
            }
            entry += "        </langSet>\n";
        }
        entry + "      </termEntry>\n"
    }
}

/// XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    escape(text.replace(|it| it < ' ' || matches!(it, '\u{fffe}' | '\u{ffff}'), " ")).into_owned()
}
