//! A stream of bytes whose start can be looked at.

use std::io::{self, Cursor, Read};

pub type Stream = Box<dyn Read + Send>;

/// Returns the `wanted` first bytes of `stream`, and the stream with them put back. It never waits past
/// the first line, which a caller may need answered before it sends more.
pub(super) fn peek(mut stream: Stream, wanted: usize) -> io::Result<(Vec<u8>, Stream)> {
    let mut head = Vec::new();
    // All that a pipe holds is taken at once, so that its first lines can serve as a sample.
    let mut buffer = vec![0; 1 << 16];
    while head.len() < wanted && !head.contains(&b'\n') {
        match stream.read(&mut buffer) {
            Ok(0) => break,
            Ok(read) => head.extend_from_slice(&buffer[..read]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}
