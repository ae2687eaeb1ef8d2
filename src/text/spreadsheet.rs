//! Writes a word as a tab-separated cell that CSV readers and spreadsheets take for that word.

/// Appends `word`. Quotes go around one that has a quote, and an apostrophe before a formula.
pub fn write_cell(word: &[u8], out: &mut Vec<u8>) {
    let quote: &[u8] = if word.contains(&b'"') { b"\"" } else { b"" };
    out.extend_from_slice(quote);
    if looks_like_formula(word) {
        out.push(b'\'');
    }
    for piece in word.split_inclusive(|&byte| byte == b'"') {
        out.extend_from_slice(piece);
        out.extend(piece.last().filter(|&&byte| byte == b'"'));
    }
    out.extend_from_slice(quote);
}

/// The word in a `cell` whose quotes have been taken off.
pub fn without_guard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|word| looks_like_formula(word.as_bytes())).unwrap_or(cell)
}

/// Apostrophes before it do not count, so that a guard can always be told from the word.
fn looks_like_formula(word: &[u8]) -> bool {
    let start = word.iter().take_while(|&&byte| byte == b'\'').count();
    let [b'=' | b'+' | b'-' | b'@', rest @ ..] = &word[start..] else { return false };
    let is_number = word[start] != b'=' && rest.iter().all(|byte| b"0123456789.,".contains(byte));
    !is_number && rest.iter().any(|byte| !byte.is_ascii_punctuation())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_quotes_and_formulas_are_written_otherwise() {
        for (word, cell) in [
            ("\"", "\"\"\"\""),
            ("a\"b", "\"a\"\"b\""),
            ("=SUM(A1)", "'=SUM(A1)"),
            ("-2+3", "'-2+3"),
            ("'=1", "''=1"),
            ("-5", "-5"),
            ("@-@", "@-@"),
            ("=", "="),
            ("'s", "'s"),
        ] {
            let mut written = Vec::new();
            write_cell(word.as_bytes(), &mut written);
            assert_eq!(written, cell.as_bytes());
            assert!(word.contains('"') || without_guard(cell) == word);
        }
    }
}
