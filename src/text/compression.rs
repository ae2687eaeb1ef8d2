//! Undoes gzip, zstd, xz, lzma and bzip2, which are recognised by content.

use std::io::{self, BufRead, BufReader, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;

use super::stream::{Stream, peek};

/// A zstd window or an xz dictionary may have up to 2 GiB, the most that their programs write.
const WINDOW_BITS: u32 = 31;

type Compressed = BufReader<Stream>;

/// Passes other streams through.
pub fn decompress(stream: Stream) -> io::Result<Stream> {
    let (head, stream) = peek(stream, 10)?;
    match *head {
        [0x1f, 0x8b, ..] => {
            members(stream, |input| Ok(GzDecoder::new(input)), GzDecoder::into_inner)
        }
        // The second is a skippable frame, such as pzstd starts with.
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            members(stream, open_zstd, zstd::Decoder::finish)
        }
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => members(stream, open_xz, XzDecoder::into_inner),
        // This format has no magic. These are its usual settings, and a dictionary of whole pages.
        [0x5d, 0, 0, ..] => members(stream, open_lzma, XzDecoder::into_inner),
        // A block follows, or the end of an empty stream.
        [b'B', b'Z', b'h', b'1'..=b'9', ref rest @ ..]
            if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P\x90") =>
        {
            members(stream, |input| Ok(BzDecoder::new(input)), BzDecoder::into_inner)
        }
        _ => Ok(stream),
    }
}

fn open_zstd(input: Compressed) -> io::Result<zstd::Decoder<'static, Compressed>> {
    let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
    decoder.window_log_max(WINDOW_BITS)?;
    Ok(decoder)
}

fn open_xz(input: Compressed) -> io::Result<XzDecoder<Compressed>> {
    let decoder = liblzma::stream::Stream::new_stream_decoder(1 << WINDOW_BITS, 0)?;
    Ok(XzDecoder::new_stream(input, decoder))
}

fn open_lzma(input: Compressed) -> io::Result<XzDecoder<Compressed>> {
    let decoder = liblzma::stream::Stream::new_lzma_decoder(1 << WINDOW_BITS)?;
    Ok(XzDecoder::new_stream(input, decoder))
}

fn members<D: Read + Send + 'static>(
    stream: Stream,
    open: fn(Compressed) -> io::Result<D>,
    close: fn(D) -> Compressed,
) -> io::Result<Stream> {
    let decoder = Some(open(BufReader::with_capacity(1 << 17, stream))?);
    Ok(Box::new(Members { decoder, open, close }))
}

/// Compressed streams back to back, as `cat` joins them, and the zeros that pad them to a block.
struct Members<D> {
    /// `None` at the end.
    decoder: Option<D>,
    open: fn(Compressed) -> io::Result<D>,
    close: fn(D) -> Compressed,
}

impl<D: Read> Read for Members<D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = self.decoder.as_mut().filter(|_| !buffer.is_empty()) {
            if let read @ 1.. = decoder.read(buffer).map_err(name_lack_of_memory)? {
                return Ok(read);
            }
            if let Some(mut rest) = self.decoder.take().map(self.close)
                && has_more_than_zeros(&mut rest)?
            {
                self.decoder = Some((self.open)(rest)?);
            }
        }
        Ok(0)
    }
}

/// zstd and xz allocate their windows themselves, and report a failure only in words.
fn name_lack_of_memory(error: io::Error) -> io::Error {
    let cause = error.to_string();
    let lacks_memory = cause.contains("not enough memory") || cause.contains("allocate memory");
    if lacks_memory { io::ErrorKind::OutOfMemory.into() } else { error }
}

/// Skips the zeros.
fn has_more_than_zeros(input: &mut Compressed) -> io::Result<bool> {
    loop {
        match input.fill_buf() {
            Ok([]) => return Ok(false),
            Ok([0, ..]) => input.consume(1),
            Ok(_) => return Ok(true),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}
