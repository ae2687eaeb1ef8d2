//! Compares the placeholders of a software string with those of its translation.

use crate::{
    sides::{BySide, Side},
    text::unbroken::placeholder_length,
};

/// The placeholder that a token starts with, after any brackets or quotation marks.
pub fn find(token: &str) -> Option<&str> {
    let start = token.find(|letter: char| letter.is_alphanumeric() || "%{$".contains(letter))?;
    let placeholder = &token[start..start + placeholder_length(&token[start..])?];
    // `$5` is more often a price, and is compared as a number.
    (!matches!(placeholder.as_bytes(), [b'$', b'0'..=b'9'])).then_some(placeholder)
}

/// How many of each side's placeholders the other side lacks.
pub fn count_unmatched(tokens: BySide<&[&[u8]]>) -> BySide<usize> {
    let found = tokens.map(placeholders_in);
    BySide::from_fn(|side: Side| {
        let mut theirs = found[side.other()].clone();
        let mut take = |ours: &String| {
            theirs.iter().position(|other| other == ours).map(|at| theirs.swap_remove(at))
        };
        let is_unmatched =
            |ours: &&String| take(ours).is_none() && !is_percentage(ours, tokens[side.other()]);
        found[side].iter().filter(is_unmatched).count()
    })
}

/// A translation may put its arguments in another order, so `%2$s` becomes `%s`. It may also use a
/// named or numbered one twice, so those are listed once.
fn placeholders_in(tokens: &[&[u8]]) -> Vec<String> {
    let mut found = Vec::new();
    for placeholder in tokens.iter().filter_map(|token| find(str::from_utf8(token).ok()?)) {
        let is_printf = placeholder.starts_with('%') && placeholder.ends_with(char::is_alphabetic);
        let form = match placeholder.split_once('$') {
            Some((_, conversion)) if is_printf => format!("%{conversion}"),
            _ => placeholder.to_owned(),
        };
        if (is_printf && !form.starts_with("%(")) || !found.contains(&form) {
            found.push(form);
        }
    }
    found
}

/// Some languages write `%5` where their partner has `5%`.
fn is_percentage(placeholder: &str, partner: &[&[u8]]) -> bool {
    matches!(placeholder.as_bytes(), [b'%', digit @ b'1'..=b'9'] if partner.iter().any(|token| token.first() == Some(digit)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn placeholders_may_move_but_not_change() {
        for (source, target, expected) in [
            ("open %s", "abrir %d", [1, 1]),
            ("open '%s'.", "abrir «%s»", [0, 0]),
            ("%s has %d", "%2$d en %1$s", [0, 0]),
            ("%s and %s", "%s y", [1, 0]),
            ("{0} is {1}", "{1} {0} {0}", [0, 0]),
            ("hello {name}", "hola {nombre}", [1, 1]),
            ("page %1 of %2", "página %1", [1, 0]),
            ("up 5% , or 100%", "%5 arttı , %100", [0, 0]),
        ] {
            let tokens = BySide::new(source, target)
                .map(|text| Vec::from_iter(text.split(' ').map(str::as_bytes)));
            let found = count_unmatched(tokens.each_ref().map(Vec::as_slice));
            assert_eq!([found.source, found.target], expected, "{source} ||| {target}");
        }
    }
}
