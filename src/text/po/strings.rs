//! The quoted strings of PO, which have the escapes of C.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

use crate::text::problems::printable;

/// `bytes` in UTF-8. If they are said to be in that already, they pass unchecked, as all text does.
pub fn decoded<'a>(bytes: &'a [u8], charset: &'static Encoding) -> Cow<'a, [u8]> {
    match charset == UTF_8 {
        true => bytes.into(),
        false => charset.decode_without_bom_handling(bytes).0.into_owned().into_bytes().into(),
    }
}

/// Appends to `text` the string whose opening quote starts `code`, and returns what follows it.
pub fn take_string<'a>(
    code: &'a [u8],
    charset: &'static Encoding,
    text: &mut Vec<u8>,
) -> Result<&'a [u8], String> {
    let mut rest = &code[1..];
    loop {
        let len = memchr::memchr2(b'"', b'\\', rest).ok_or("a string has no closing quote")?;
        text.extend_from_slice(&rest[..len]);
        rest = &rest[len..];
        if let Some(after) = rest.strip_prefix(b"\"") {
            return Ok(after);
        }
        // Escapes stand for bytes of the charset, and several may make one character.
        let mut bytes = Vec::new();
        while let Some(escape) = rest.strip_prefix(b"\\") {
            let unknown = || {
                format!("`\\{}` is not a valid escape", printable(escape, 1).trim_end_matches('…'))
            };
            let (byte, len) = escaped_byte(escape).ok_or_else(unknown)?;
            bytes.push(byte);
            rest = &escape[len..];
        }
        text.extend_from_slice(&decoded(&bytes, charset));
    }
}

/// The byte that an escape stands for, and its length after the backslash.
fn escaped_byte(escape: &[u8]) -> Option<(u8, usize)> {
    let number = |start: usize, radix: u32, most_digits: usize| {
        let digits = escape[start..].iter().map_while(|&digit| char::from(digit).to_digit(radix));
        let digits = digits.take(most_digits);
        let value = digits.clone().reduce(|value, digit| value * radix + digit)?;
        Some((value as u8, start + digits.count()))
    };
    let byte = match *escape.first()? {
        b'0'..=b'7' => return number(0, 8, 3),
        b'x' => return number(1, 16, 2),
        b'a' => 0x07,
        b'b' => 0x08,
        b't' => b'\t',
        b'n' => b'\n',
        b'v' => 0x0b,
        b'f' => 0x0c,
        b'r' => b'\r',
        mark @ (b'\\' | b'"' | b'\'' | b'?') => mark,
        _ => return None,
    };
    Some((byte, 1))
}
