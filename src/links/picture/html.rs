//! Draws pairs as one web page that needs no other file and no network.
//!
//! The markup holds the tokens and one `<line>` for each link. One script measures where the
//! tokens fell, and another lets a person correct the links. No text of the user's is ever part of code.

use std::collections::{BTreeMap, BTreeSet};

use super::{Mark, Picture};
use crate::{links::score::Score, sides::BySide};

/// The page for `pictures` of the corpus `name`. `remark` is HTML to follow their number.
/// `gold` has the lines of the gold file that have links, which the page keeps when it saves one.
pub fn page(
    name: &str,
    pictures: &[Picture],
    remark: &str,
    is_worst_first: bool,
    gold: &BTreeMap<u64, String>,
) -> String {
    let name = escape(name);
    let mut summary = match pictures.len() {
        1 => "1 pair".to_owned(),
        pairs => format!("{pairs} pairs"),
    };
    summary += remark;
    let mut score = Score::default();
    pictures.iter().filter_map(|picture| picture.score).for_each(|part| score += part);
    if score.lines > 0 {
        let aer = score.aer();
        let precision = score.precision();
        let recall = score.recall();
        summary += &format!(
            ", {} with gold links: AER {aer:.2}, precision {precision:.2}, recall {recall:.2}",
            score.lines
        );
    }
    let used: BTreeSet<Mark> =
        pictures.iter().flat_map(|picture| picture.marks.values().copied()).collect();
    let mut controls: String = used.into_iter().map(legend_entry).collect();
    if score.lines > 1 {
        let checked = if is_worst_first { " checked" } else { "" };
        controls +=
            &format!(r#"<label><input type="checkbox" id="worst"{checked}> worst first</label>"#);
    }
    let pairs: String = pictures.iter().map(section).collect();
    let style = include_str!("page.css");
    let script = concat!(include_str!("page.js"), include_str!("editor.js"));
    let gold = escape(&serde_json::to_string(gold).unwrap_or_default());
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Links of {name}</title>
<style>
{style}</style>
</head>
<body>
<header>
<h1>{name}</h1>
<p>{summary}</p>
<noscript><p>The lines need JavaScript.</p></noscript>
<form autocomplete="off">{controls}</form>
<p class="editor"><button id="save">Save corrected pairs</button>
Choose a word on each side to add or remove their link: by clicking, or with Tab, the arrows and Enter.
<span id="status" role="status"></span></p>
</header>
<main data-gold="{gold}">
{pairs}</main>
<script>
{script}</script>
</body>
</html>
"#
    )
}

/// A sample of the line, with a box that hides all of its kind.
fn legend_entry(mark: Mark) -> String {
    let class = class(mark);
    let meaning = mark.meaning();
    format!(
        "<label><input type=\"checkbox\" name=\"{class}\" checked><svg aria-hidden=\"true\">\
         <line class=\"{class}\" x1=\"2\" y1=\"50%\" x2=\"34\" y2=\"50%\"/></svg>{meaning}</label>\n"
    )
}

fn section(picture: &Picture) -> String {
    let BySide { source, target } = picture.tokens.each_ref().map(|tokens| -> String {
        tokens.iter().map(|token| format!("<bdi>{}</bdi> ", escape(token))).collect()
    });
    let BySide { source: source_way, target: target_way } =
        picture.tokens.each_ref().map(|tokens| direction(tokens));
    let line = |(link, &mark)| format!(r#"<line class="{}" data-link="{link}"/>"#, class(mark));
    let lines: String = picture.marks.iter().map(line).collect();
    let (aer, errors) = picture.score.map_or((-1.0, 0), |score| (score.aer(), score.errors()));
    let number = picture.line;
    let title = picture.title();
    format!(
        r#"<section id="line-{number}" data-line="{number}" data-aer="{aer}" data-errors="{errors}">
<label><input type="checkbox" autocomplete="off" aria-label="line {number} is correct"> correct</label>
<h2>{title}</h2>
<div class="pair">
<p class="source" dir="{source_way}">{source}</p>
<svg aria-hidden="true">{lines}</svg>
<p class="target" dir="{target_way}">{target}</p>
</div>
</section>
"#
    )
}

/// Sentences that are mostly Hebrew, Arabic or the like run from the right.
fn direction(tokens: &[String]) -> &'static str {
    let letters =
        || tokens.iter().flat_map(|token| token.chars()).filter(|letter| letter.is_alphabetic());
    let leftward = letters().filter(|letter| ('\u{590}'..='\u{8ff}').contains(letter)).count();
    if 2 * leftward > letters().count() { "rtl" } else { "ltr" }
}

fn class(mark: Mark) -> &'static str {
    match mark {
        Mark::Link => "link",
        Mark::ForwardOnly => "forward",
        Mark::ReverseOnly => "reverse",
        Mark::Right => "right",
        Mark::Allowed => "allowed",
        Mark::Wrong => "wrong",
        Mark::Missed => "missed",
        Mark::Optional => "optional",
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
