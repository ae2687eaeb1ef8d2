//! Takes the inline codes of TMX and XLIFF out of a segment's text.

use super::tree::{Child, Element};
use crate::text::{lines::MAX_LINE_BYTES, problems::Problem};

/// The elements of HTML, OpenDocument and Word that no word runs across.
const BLOCKS: &str = "br hr p div li ul ol dl dt dd table tr td th caption h1 h2 h3 h4 h5 h6 title \
    option blockquote pre para entry tc tab";

/// The text of `segment`. A code between two words becomes a space, unless it only starts or ends
/// inline formatting.
pub fn text_of(segment: Element) -> Result<String, Problem> {
    let mut sentence = Sentence::default();
    sentence.add_content(segment)?;
    Ok(sentence.text)
}

/// Fails if the `texts` of one unit are together longer than a line may be.
pub fn check_length<'a>(texts: impl IntoIterator<Item = &'a String>) -> Result<(), Problem> {
    match texts.into_iter().map(String::len).sum::<usize>() {
        ..=MAX_LINE_BYTES => Ok(()),
        _ => Err(Problem::Malformed("the unit has over 1 MiB of text".into())),
    }
}

#[derive(Default)]
struct Sentence {
    text: String,
    /// Whether a code that parts words, such as a line break, follows the text so far.
    is_after_break: bool,
}

impl Sentence {
    fn add_content(&mut self, parent: Element) -> Result<(), Problem> {
        for child in parent.children() {
            match child {
                Child::Text(text) => self.add_text(text),
                Child::Element(element) => self.add_element(element)?,
                Child::UnknownEntity(name) => {
                    let cause = format!(
                        "`&{name};` is not one of XML's own entities, and no other is expanded"
                    );
                    return Err(Problem::Malformed(cause.into()));
                }
            }
        }
        Ok(())
    }

    fn add_element(&mut self, element: Element) -> Result<(), Problem> {
        match element.name() {
            "ph" | "it" | "ut" | "x" => self.is_after_break = true,
            "bpt" | "ept" | "bx" | "ex" | "sc" | "ec" => self.is_after_break |= is_block(element),
            // XLIFF 2 has this for the characters that XML forbids.
            "cp" => {
                let code = u32::from_str_radix(&element.attribute("hex"), 16).ok();
                let character = code.and_then(char::from_u32);
                self.add_text(&character.unwrap_or(char::REPLACEMENT_CHARACTER).to_string());
            }
            "sub" => {}
            "mrk" if is_tracked_deletion(element) => {}
            name => {
                let is_block = is_block_name(name) || name == "g" && has_block_type(element);
                self.is_after_break |= is_block;
                self.add_content(element)?;
                self.is_after_break |= is_block;
            }
        }
        Ok(())
    }

    fn add_text(&mut self, text: &str) {
        let would_join = self.text.ends_with(|letter: char| !letter.is_whitespace())
            && text.starts_with(char::is_alphanumeric);
        if std::mem::take(&mut self.is_after_break) && would_join {
            self.text.push(' ');
        }
        self.text.push_str(text);
    }
}

/// Trados and memoQ keep the text that a reviewer has struck out.
fn is_tracked_deletion(mark: Element) -> bool {
    match &*mark.attribute("mtype") {
        "x-sdl-deleted" | "x-sdl-feedback-deleted" => true,
        "x-mq-tc" => mark.attribute("tctype") == "del",
        _ => false,
    }
}

/// Whether a `code` stands for the start or the end of a block, as `</td><td>` does.
fn is_block(code: Element) -> bool {
    let names_block = |native: &str| {
        native.split('<').skip(1).any(|tag| {
            let name =
                tag.trim_start_matches('/').split([' ', '>', '/']).next().unwrap_or_default();
            is_block_name(name.rsplit(':').next().unwrap_or_default())
        })
    };
    has_block_type(code)
        || code.children().any(|child| matches!(child, Child::Text(text) if names_block(text)))
}

/// Tools write the type of `<td>` as `x-td` or `x-html-td`.
fn has_block_type(code: Element) -> bool {
    let is_block = |kind: &str| is_block_name(kind.rsplit(['-', ':']).next().unwrap_or_default());
    ["type", "ctype", "subType"].iter().any(|key| is_block(&code.attribute(key)))
}

fn is_block_name(name: &str) -> bool {
    BLOCKS.split(' ').any(|block| block.eq_ignore_ascii_case(name))
}
