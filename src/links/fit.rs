//! Checks that links fit their sentences, and guesses why when they do not.

use super::line::LinkLine;

const OTHER_TOKENS: &str = "the links seem to be for other lines, or for other tokens \
    (eflomal and other Python tools split as --split unicode does)";

/// Says what is wrong, unless `line` fits a source and a target of these `lengths`. `options` is
/// whether the command has `--one-based` and `--swap` for these links.
pub fn misfit(line: &LinkLine, lengths: [usize; 2], options: bool) -> Option<String> {
    let [sources, targets] = lengths;
    if let Some([source, target]) = line.lengths.filter(|&stated| stated != lengths) {
        return Some(format!(
            "its sentences have {source} and {target} tokens, but the corpus's have {sources} and \
             {targets}; was it made from other text, or were long sentences cut short?"
        ));
    }
    let fits = |base: u32, [sources, targets]: [usize; 2]| {
        let within = |position: u32, length| (position.wrapping_sub(base) as usize) < length;
        line.links().all(|link| within(link.source, sources) && within(link.target, targets))
    };
    let link =
        line.links().find(|it| it.source as usize >= sources || it.target as usize >= targets)?;
    let (cause, option) = if fits(1, lengths) {
        ("the links seem to count from 1", ", so pass --one-based")
    } else if fits(0, [targets, sources]) {
        ("the links seem to have the target first", ", so pass --swap")
    } else if fits(1, [targets, sources]) {
        ("the links seem to count from 1 and have the target first", ", so pass --one-based --swap")
    } else {
        (OTHER_TOKENS, "")
    };
    Some(format!(
        "link {link} is outside its pair of {sources} source and {targets} target tokens; \
         {cause}{}",
        if options { option } else { "" }
    ))
}
