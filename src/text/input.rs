//! Opens a path or standard input as a stream of bytes, undoing compression and encoding.

use std::{
    fs::File,
    io::{self, Cursor, IsTerminal, Read},
    path::Path,
};

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{Context, Result, bail, bail_usage};

pub type Stream = Box<dyn Read + Send>;

/// The first bytes of a state or counts file.
pub const CONTAINER_MAGIC: [u8; 8] = *b"\x89BAYALN\n";
const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const ZSTD_MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call an input path.
pub fn display_name(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".into() } else { path.display().to_string() }
}

/// Opens `path`, where `-` is standard input.
pub fn open_file(path: &Path) -> Result<File> {
    let opened = if is_stdin(path) { stdin_as_file() } else { File::open(path) };
    let file = opened.context(|| format!("cannot open {}", display_name(path)))?;
    if file.metadata().is_ok_and(|metadata| metadata.is_dir()) {
        bail!("{} is a folder, not a file", display_name(path));
    }
    Ok(file)
}

/// Refuses to wait for a whole corpus or state to be typed in.
pub fn refuse_terminal(path: &Path) -> Result<()> {
    if is_stdin(path) && io::stdin().is_terminal() {
        bail_usage!("no input: name a file or pipe one in (see --help)");
    }
    Ok(())
}

/// Refuses to read more than one of `paths` from standard input.
pub fn refuse_shared_stdin<P: AsRef<Path>>(
    paths: impl IntoIterator<Item = Option<P>>,
) -> Result<()> {
    if paths.into_iter().flatten().filter(|path| is_stdin(path.as_ref())).count() > 1 {
        bail_usage!("only one input can be standard input; name a file for the others");
    }
    Ok(())
}

#[cfg(unix)]
fn stdin_as_file() -> io::Result<File> {
    use std::os::fd::AsFd;
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

#[cfg(windows)]
fn stdin_as_file() -> io::Result<File> {
    use std::os::windows::io::AsHandle;
    Ok(io::stdin().as_handle().try_clone_to_owned()?.into())
}

/// Returns the first bytes of `stream`, and the stream with them put back. It never waits past
/// the first line, which a caller may need answered before it sends more.
fn peek(mut stream: Stream) -> io::Result<(Vec<u8>, Stream)> {
    let mut head = Vec::new();
    let mut buffer = [0; 4096];
    while head.len() < CONTAINER_MAGIC.len() && !head.contains(&b'\n') {
        match stream.read(&mut buffer) {
            Ok(0) => break,
            Ok(read) => head.extend_from_slice(&buffer[..read]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok((head.clone(), Box::new(Cursor::new(head).chain(stream))))
}

/// Undoes gzip or zstd, recognised by content.
pub fn decompress(stream: Stream) -> io::Result<Stream> {
    let (head, stream) = peek(stream)?;
    Ok(if head.starts_with(GZIP_MAGIC) {
        Box::new(flate2::read::MultiGzDecoder::new(stream))
    } else if head.starts_with(ZSTD_MAGIC) {
        Box::new(zstd::Decoder::new(stream)?)
    } else {
        stream
    })
}

/// Turns `stream` into UTF-8 without a byte-order mark. With neither a mark nor a stated
/// `encoding`, bytes pass through untouched.
pub fn to_utf8(name: &str, stream: Stream, encoding: Option<&'static Encoding>) -> Result<Stream> {
    let (head, stream) =
        decompress(stream).and_then(peek).context(|| format!("cannot read {name}"))?;
    if head.starts_with(&CONTAINER_MAGIC) {
        bail!("{name} is a state or counts file, not text; `decode` turns a state into links");
    }
    let encoding = encoding.filter(|&encoding| encoding != UTF_8);
    if encoding.is_none() && Encoding::for_bom(&head).is_none() {
        return Ok(stream);
    }
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(encoding).bom_override(true).utf8_passthru(true).strip_bom(true);
    Ok(Box::new(decoder.build(stream)))
}
