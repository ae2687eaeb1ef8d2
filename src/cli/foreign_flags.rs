//! Answers a command line that was meant for fast_align or atools with its equivalent here.

use std::collections::BTreeMap;

/// What to tell someone whose `arguments` our `command` refused, if they are another tool's.
pub fn advice(command: &str, arguments: &[String]) -> Option<String> {
    match command {
        "bayalign" => fast_align(arguments),
        "symmetrise" => atools(arguments),
        _ => None,
    }
}

fn fast_align(arguments: &[String]) -> Option<String> {
    let flags = getopt(arguments, "dovrNs", "iIaqTptfmb")?;
    // The other letters are ours too.
    flags.keys().any(|&letter| "idvr".contains(letter)).then_some(())?;
    // So is `-s SOURCE`, which reads here as a switch and an operand.
    if flags.contains_key(&'s') && flags.contains_key(&OPERAND) {
        return None;
    }
    let corpus = flags.get(&'i').or(flags.get(&OPERAND)).map_or("CORPUS", String::as_str);
    let direction = if flags.contains_key(&'r') { "reverse" } else { "forward" };
    let when = |letter, text| if flags.contains_key(&letter) { text } else { "" };
    let scores = when('s', " --scores");
    let counts = when('p', " --save-counts model.counts");
    let mut advice = "these are fast_align's flags. Its -d -o -v are not needed here. ".to_owned();
    if flags.contains_key(&'f') {
        advice += &format!(
            "To align new text with a model from --save-counts, run\n    \
             bayalign --counts model.counts{scores} {corpus}"
        );
        return Some(advice);
    }
    advice += &format!(
        "For symmetric links, in place of two runs and atools, run\n    \
         bayalign{scores}{counts} {corpus}\n\
         or for the {direction} links alone\n    \
         bayalign --{direction}{scores} {corpus}"
    );
    if let Some(table) = flags.get(&'p') {
        let reverse = when('r', " --reverse");
        advice += &format!(
            "\nand for the table\n    lexicon --format fast-align{reverse} model.counts > {table}"
        );
    }
    Some(advice)
}

fn atools(arguments: &[String]) -> Option<String> {
    let flags = getopt(arguments, "", "cij")?;
    let first = flags.get(&'i')?;
    let second = flags.get(&'j').map_or("REVERSE", String::as_str);
    let command = match flags.get(&'c').map_or("grow-diag-final-and", String::as_str) {
        "fmeasure" => format!("score-aer {second} {first}"),
        "display" => format!("show-links CORPUS {first}"),
        "convert" | "invert" => return None,
        method => format!("symmetrise --method {method} {first} {second}"),
    };
    Some(format!("these are atools's flags; run\n    {command}"))
}

/// The key of an argument that is no flag.
const OPERAND: char = ' ';

/// Reads short flags, which may be run together, into their values quoted for the shell.
/// `None` if there is anything else, or more than one operand.
fn getopt(arguments: &[String], switches: &str, valued: &str) -> Option<BTreeMap<char, String>> {
    let mut flags = BTreeMap::new();
    let mut arguments = arguments.iter();
    while let Some(argument) = arguments.next() {
        let Some(letters) = argument.strip_prefix('-').filter(|letters| !letters.is_empty()) else {
            flags.insert(OPERAND, quoted(argument)).is_none().then_some(())?;
            continue;
        };
        for (at, letter) in letters.char_indices() {
            if valued.contains(letter) {
                let attached = Some(&letters[at + 1..]).filter(|value| !value.is_empty());
                flags.insert(letter, quoted(attached.or_else(|| Some(arguments.next()?))?));
                break;
            }
            switches.contains(letter).then(|| flags.insert(letter, String::new()))?;
        }
    }
    Some(flags)
}

fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|letter| letter.is_alphanumeric() || "-_./".contains(letter));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}
