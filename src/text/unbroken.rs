//! What stays one token in raw text: tags, placeholders, addresses and numbers.
//!
//! Each function is given text that starts with its kind's first character, and returns what follows
//! the token. None reads past a bound or the next token of its kind, so a line takes linear time.

use super::{
    rules::Rules,
    split::{VISIBLE_SPACE, is_separator},
};

/// The most bytes in a name, or in a part of an e-mail address.
const NAME_BYTES: usize = 64;

/// The length of the unbroken token that starts at byte `at` of `text`, if one does.
#[inline]
pub fn length(text: &str, at: usize, rules: Rules) -> Option<usize> {
    let before = text.as_bytes()[..at].last();
    let text = &text[at..];
    let starts_word = !before.is_some_and(u8::is_ascii_alphanumeric);
    let rest = match text.as_bytes()[0] {
        b'<' => tag(text),
        b'&' => entity(text),
        b'{' | b'$' => placeholder(text, rules),
        b'%' if !before.is_some_and(u8::is_ascii_digit) => placeholder(text, rules),
        b'-' if !rules.is_first() && starts_option(before) => option(text),
        b'.' => text.strip_prefix("...").map(|rest| rest.trim_start_matches('.')),
        first if first.is_ascii_alphanumeric() && starts_word => url(text)
            .or_else(|| email(text))
            .or_else(|| number(text).filter(|_| !follows_number(before))),
        _ => None,
    };
    Some(text.len() - rest?.len())
}

/// The length of the placeholder that `text` starts with, if it starts with one.
pub fn placeholder_length(text: &str) -> Option<usize> {
    Some(text.len() - placeholder(text, Rules::LATEST)?.len())
}

fn placeholder(text: &str, rules: Rules) -> Option<&str> {
    let rest = match text.as_bytes().first()? {
        b'{' => return braces(text),
        b'$' => braces(&text[1..]),
        b'%' => braces(&text[1..]).or_else(|| printf(text, rules)),
        _ => return None,
    };
    rest.or_else(|| variable(text).filter(|_| !rules.is_first()))
}

/// `%NAME`, `%NAME%`, `$NAME`, `$name$`, `$(ARG1)` or `$1`, but not the price `$1.50`.
fn variable(text: &str) -> Option<&str> {
    let (sign, text) = text.split_at(1);
    if let Some(inside) = text.strip_prefix('(') {
        return name(inside, b"_.")?.strip_prefix(')').filter(|_| sign == "$");
    }
    let rest = name(text, b"_")?;
    match &text.as_bytes()[..text.len() - rest.len()] {
        [b'1'..=b'9'] => {
            let has_fraction = rest.strip_prefix(['.', ',']).is_some_and(|it| digits(it) != it);
            (!has_fraction).then_some(rest)
        }
        [b'0'..=b'9', ..] => None,
        // In `%C3%A9`, each sign has two hexadecimal digits.
        name if sign == "%" && name.len() < 3 => None,
        _ if rest.starts_with(sign) && !rest[1..].starts_with(char::is_alphanumeric) => {
            Some(&rest[1..])
        }
        name => (sign == "$" || !name.iter().any(u8::is_ascii_lowercase)).then_some(rest),
    }
}

/// Between two words, `--` is a dash.
fn starts_option(before: Option<&u8>) -> bool {
    before.is_none_or(|byte| b" \t([`'\"".contains(byte))
}

/// `--dry-run`
fn option(text: &str) -> Option<&str> {
    let inside = text.strip_prefix("--")?;
    name(inside, b"-_").filter(|rest| {
        inside.starts_with(|letter: char| letter.is_ascii_lowercase())
            && !rest.starts_with(char::is_alphanumeric)
    })
}

fn follows_number(before: Option<&u8>) -> bool {
    matches!(before, Some(b'.' | b','))
}

/// Skips ASCII letters and digits, and `others`: at least one, and at most a name's worth.
fn name<'a>(text: &'a str, others: &[u8]) -> Option<&'a str> {
    let belongs = |byte: &u8| byte.is_ascii_alphanumeric() || others.contains(byte);
    let len = text.bytes().take(NAME_BYTES).take_while(belongs).count();
    (len > 0).then(|| &text[len..])
}

fn digits(text: &str) -> &str {
    text.trim_start_matches(|letter: char| letter.is_ascii_digit())
}

/// `<b>`, `</b>`, `<br />` or `<a href="x">`, but not the middle of `a<b and c>d`.
fn tag(text: &str) -> Option<&str> {
    let inside = name(text.strip_prefix("</").unwrap_or(&text[1..]), b"_:-")?;
    let end = inside.find(|letter| matches!(letter, '<' | '>') || !fits_in_tag(letter))?;
    let attributes = inside[..end].trim_end_matches([' ', '/']);
    let is_tag = attributes.is_empty() || attributes.starts_with(' ') && attributes.contains('=');
    inside[end..].strip_prefix('>').filter(|_| is_tag)
}

/// `&amp;` or `&#39;`.
fn entity(text: &str) -> Option<&str> {
    name(&text[1..], b"#")?.strip_prefix(';')
}

/// `{}`, `{0}`, `{total:.2f}`, `{{name}}` or `{{ user.name }}`.
fn braces(text: &str) -> Option<&str> {
    const OTHERS: &[u8] = b"_.,:!$#/-";
    if let Some(inside) = text.strip_prefix("{{") {
        let rest = name(inside.strip_prefix(' ').unwrap_or(inside), OTHERS)?;
        return rest.strip_prefix(' ').unwrap_or(rest).strip_prefix("}}");
    }
    let inside = text.strip_prefix('{')?;
    name(inside, OTHERS).unwrap_or(inside).strip_prefix('}')
}

/// `%s`, `%1$s`, `%(name)s`, `%.2f`, `%.*s`, `%ld`, `%@` or `%1`.
fn printf(text: &str, rules: Rules) -> Option<&str> {
    let (flags, sizes, kinds): (&[char], &[char], _) = match rules.is_first() {
        true => (&['-', '+'], &['l', 'z'], "sdifuxXgc@"),
        false => (&['-', '+', '#', '\''], &['l', 'z', 'h', 'j', 'L'], "sdifuxXgc@eEGopSr"),
    };
    let number =
        |text| str::strip_prefix(text, '*').filter(|_| !rules.is_first()).unwrap_or(digits(text));
    let text = &text[1..];
    let named = text.strip_prefix('(').and_then(|inner| name(inner, b"_")?.strip_prefix(')'));
    let width = named.or_else(|| digits(text).strip_prefix('$')).unwrap_or(text);
    let after_width = number(width.strip_prefix(flags).unwrap_or(width));
    let size = after_width.strip_prefix('.').map_or(after_width, number);
    let rest = size.trim_start_matches(sizes).strip_prefix(|letter| kinds.contains(letter));
    let rest = rest.or_else(|| text.strip_prefix(|letter| matches!(letter, '1'..='9')))?;
    (!rest.starts_with(|letter: char| letter.is_ascii_alphanumeric())).then_some(rest)
}

/// It ends before the sentence's own punctuation, and before a script that needs no space after it.
fn url(text: &str) -> Option<&str> {
    let path = text.strip_prefix("www.").or_else(|| name(text, b"")?.strip_prefix("://"))?;
    let mut depth = 0;
    let mut end = None;
    for (at, letter) in path.char_indices() {
        match letter {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth > 0 => (depth, end) = (depth - 1, Some(at + 1)),
            ')' | ']' | '}' | '<' | '>' | '"' | '|' => break,
            '.' | ',' | ';' | ':' | '!' | '?' | '\'' => {}
            '!'..='~' => end = Some(at + 1),
            ..'\u{e00}' if letter.is_alphanumeric() && !is_separator(letter) => {
                end = Some(at + letter.len_utf8());
            }
            _ => break,
        }
    }
    Some(&path[end?..])
}

fn email(text: &str) -> Option<&str> {
    let mut rest = name(name(text, b"._%+-")?.strip_prefix('@')?, b"-")?;
    let mut has_dot = false;
    while let Some(after) = rest.strip_prefix('.').and_then(|label| name(label, b"-")) {
        (rest, has_dot) = (after, true);
    }
    has_dot.then_some(rest)
}

/// `12:30`, or `10 000,5` with a no-break or thin space. The segmenter keeps other numbers whole.
fn number(text: &str) -> Option<&str> {
    let group = |text, marks: &[char], len| {
        let group = str::strip_prefix(text, marks)?;
        Some(digits(group)).filter(|rest| group.len() - rest.len() == len)
    };
    let start = Some(digits(text)).filter(|rest| (1..=3).contains(&(text.len() - rest.len())))?;
    let next = |&rest: &_| {
        group(rest, &[':'], 2).or_else(|| group(rest, &['\u{a0}', '\u{2009}', '\u{202f}'], 3))
    };
    let rest = std::iter::successors(next(&start), next).last()?;
    let fraction = rest.strip_prefix(['.', ',']).filter(|after| digits(after).len() < after.len());
    Some(fraction.map_or(rest, digits))
}

/// Whether a tag may hold `letter` and still come back from `raw::as_given`, or from a joined line.
fn fits_in_tag(letter: char) -> bool {
    letter == ' ' || !(is_separator(letter) || letter == '|' || VISIBLE_SPACE.starts_with(letter))
}
