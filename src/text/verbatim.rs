//! Keeps a file's own bytes beside its decoded text, so that records can be copied unchanged.
//!
//! Encoding the text anew would not do. Several encodings have two codes for one character, or
//! characters that are read but never written.

use std::{
    collections::VecDeque,
    io::{self, Read},
    sync::{Arc, Mutex},
};

use encoding_rs::{Decoder, UTF_8};

use super::{encoding::Form, stream::Stream};
use crate::parallel::lock;

#[derive(Default)]
pub struct Verbatim {
    /// The bytes that have been read and not yet taken.
    bytes: Arc<Mutex<VecDeque<u8>>>,
    /// The length of a byte-order mark that is still among them.
    mark_len: usize,
    /// Decodes them once more, to see where a place in the text lies. UTF-8 needs none.
    decoder: Option<Decoder>,
    /// The length of the text of the bytes that have been taken.
    position: u64,
}

impl Verbatim {
    /// The same `stream`, whose bytes are kept here as they are read.
    pub fn record(&self, stream: Stream) -> Stream {
        Box::new(Recorder { stream, bytes: Arc::clone(&self.bytes) })
    }

    pub fn set_form(&mut self, Form { encoding, mark_len }: Form) {
        self.mark_len = mark_len;
        self.decoder = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
    }

    /// Forgets the bytes of the text before the position `until`, and returns them if they
    /// `are_wanted`. A byte-order mark is returned in either case.
    pub fn take(&mut self, until: u64, are_wanted: bool) -> Vec<u8> {
        let mut bytes = lock(&self.bytes);
        let mut taken = Vec::from_iter(bytes.drain(..std::mem::take(&mut self.mark_len)));
        let mut text = Vec::new();
        while self.position < until && !bytes.is_empty() {
            let left = (until - self.position) as usize;
            let (front, _) = bytes.as_slices();
            let (read, written) = match &mut self.decoder {
                None => (left.min(front.len()), left.min(front.len())),
                Some(decoder) => {
                    // No byte becomes more than four, so this never passes `until`.
                    let piece = &front[..(left / 8).clamp(1, front.len())];
                    text.resize(4 * piece.len() + 16, 0);
                    let (_, read, written, _) = decoder.decode_to_utf8(piece, &mut text, false);
                    (read, written)
                }
            };
            self.position += written as u64;
            if are_wanted {
                taken.extend_from_slice(&front[..read]);
            }
            bytes.drain(..read);
        }
        taken
    }
}

struct Recorder {
    stream: Stream,
    bytes: Arc<Mutex<VecDeque<u8>>>,
}

impl Read for Recorder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.stream.read(buffer)?;
        lock(&self.bytes).extend(&buffer[..read]);
        Ok(read)
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::{BIG5, EUC_JP, EUC_KR, GB18030, SHIFT_JIS, WINDOWS_1252};
    use proptest::prelude::*;

    use crate::text::lines::Lines;

    proptest! {
        /// Most of these bytes are no text at all in their encoding.
        #[test]
        fn each_line_is_copied_as_it_was_written(
            lines in prop::collection::vec(prop::collection::vec(0x20..0xfeu8, 0..40), 1..12),
            encoding in prop::sample::select(vec![BIG5, EUC_JP, EUC_KR, GB18030, SHIFT_JIS, WINDOWS_1252]),
        ) {
            let written = Vec::from_iter(lines.iter().map(|line| [b"a", &line[..], b"\n"].concat()));
            let stream = Box::new(std::io::Cursor::new(written.concat()));
            let mut file = Lines::new("file".into(), stream, Some(encoding));
            file.keep_bytes();
            for (number, line) in written.iter().enumerate() {
                file.next_line().unwrap();
                let is_wanted = number % 3 > 0;
                let copied = file.take_bytes(file.position(), is_wanted);
                prop_assert_eq!(&copied[..], if is_wanted { &line[..] } else { b"" });
            }
        }
    }
}
