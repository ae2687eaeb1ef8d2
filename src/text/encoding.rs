//! Telling a text's encoding from its first bytes, and turning it into UTF-8 as it arrives.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{CoderResult, Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use quick_xml::events::Event;

use super::{sniff::is_xml, stream::Stream};

/// How a text was encoded.
#[derive(Clone, Copy)]
pub struct Form {
    pub encoding: &'static Encoding,
    /// The bytes of the byte-order mark that it starts with, or 0.
    pub mark_len: usize,
}

/// Turns `stream`, which starts with `head`, into UTF-8 without a byte-order mark. What the bytes
/// show overrides what was `stated`. UTF-8 passes through unchecked.
pub fn decode(
    head: &[u8],
    mut stream: Stream,
    stated: Option<&'static Encoding>,
) -> io::Result<(Stream, Form)> {
    let unmarked = || unmarked_utf16(head).or(stated).or_else(|| declared(head)).unwrap_or(UTF_8);
    let (encoding, mark_len) = Encoding::for_bom(head).unwrap_or_else(|| (unmarked(), 0));
    stream.read_exact(&mut [0; 3][..mark_len])?;
    if encoding != UTF_8 {
        stream = Box::new(Transcoder {
            input: BufReader::with_capacity(1 << 16, stream),
            decoder: Some(encoding.new_decoder_without_bom_handling()),
            output: Cursor::default(),
        });
    }
    Ok((stream, Form { encoding, mark_len }))
}

/// The encoding that a user or a file's header calls `name`.
pub fn named(name: &str) -> Option<&'static Encoding> {
    // Python's spellings, such as latin-1, utf_16 and cp932, are not among the web's labels.
    let name = name.to_ascii_lowercase().replace('_', "-");
    let label = match name.as_str() {
        "utf-8-sig" => "utf-8",
        "mac-roman" | "macroman" => "macintosh",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "cp874" => "windows-874",
        "utf16" => "utf-16",
        other => other,
    };
    let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    find(label).or_else(|| find(&label.replace('-', "")))
}

/// The encoding that an XML declaration names. One that can be read as ASCII is not in UTF-16.
fn declared(head: &[u8]) -> Option<&'static Encoding> {
    match quick_xml::Reader::from_reader(head).read_event() {
        Ok(Event::Decl(declaration)) if is_xml(head) => {
            let label = declaration.encoding()?.ok()?;
            Encoding::for_label_no_replacement(label.as_bytes()).map(Encoding::output_encoding)
        }
        _ => None,
    }
}

/// In UTF-16 of any script, spaces and line ends come with a zero byte, always on the same side.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let head = &head[..head.len().min(4096)];
    let spaces = head.iter().filter(|&&byte| byte == b' ').count();
    [(UTF_16LE, 0), (UTF_16BE, 1)].into_iter().find_map(|(encoding, low)| {
        let narrow = || head.chunks_exact(2).filter(|unit| unit[1 - low] == 0 && unit[low] != 0);
        let white = narrow().filter(|unit| unit[low].is_ascii_whitespace()).count();
        let count = narrow().count();
        (count >= 2 && (2 * white > spaces || count == head.len() / 2)).then_some(encoding)
    })
}

/// Never waits for more bytes while it has some to give, so a first line is answered at once.
struct Transcoder {
    input: BufReader<Stream>,
    /// `None` once the input has ended.
    decoder: Option<Decoder>,
    output: Cursor<Vec<u8>>,
}

impl Read for Transcoder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.output.fill_buf()?.is_empty() {
            let Some(decoder) = &mut self.decoder else { break };
            let bytes = self.input.fill_buf()?;
            let last = bytes.is_empty();
            let text = self.output.get_mut();
            // No byte becomes more than three, and a few may be left over from the last call.
            text.resize(3 * bytes.len() + 16, 0);
            let (outcome, read, written, _) = decoder.decode_to_utf8(bytes, text, last);
            text.truncate(written);
            self.output.set_position(0);
            self.input.consume(read);
            if last && outcome == CoderResult::InputEmpty {
                self.decoder = None;
            }
        }
        self.output.read(buffer)
    }
}
