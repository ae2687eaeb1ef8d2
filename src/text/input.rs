//! Opens a path or standard input as a stream of bytes, undoing compression and encoding.

use std::{
    fs::File,
    io::{self, Cursor, IsTerminal, Read},
    path::Path,
};

use encoding_rs::Encoding;

use super::encoding;
use crate::error::{Context, Result, bail, bail_usage};

pub type Stream = Box<dyn Read + Send>;

/// The first bytes of a state or counts file.
pub const CONTAINER_MAGIC: [u8; 8] = *b"\x89BAYALN\n";
const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const ZSTD_MAGIC: &[u8] = b"\x28\xb5\x2f\xfd";
/// The skippable frame with which pzstd starts a file.
const PZSTD_MAGIC: &[u8] = b"\x50\x2a\x4d\x18";

/// How files start that are handed over as text by mistake, and what to say about each.
const NOT_TEXT: [(&[u8], &str); 8] = [
    (&CONTAINER_MAGIC, "a state or counts file, not text; `decode` turns a state into links"),
    (b"BZh91AY&SY", "compressed with bzip2; pipe it through `bzip2 -dc`"),
    (b"\xfd7zXZ\0", "compressed with xz; pipe it through `xz -dc`"),
    (b"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Office document; save it as CSV or plain text"),
    (b"PAR1\x15", "a Parquet file; export two columns as CSV"),
    (b"\xff\xfe\0\0", "UTF-32; pipe it through `iconv -f UTF-32 -t UTF-8`"),
    (b"\0\0\xfe\xff", "UTF-32; pipe it through `iconv -f UTF-32 -t UTF-8`"),
];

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

/// Returns the `wanted` first bytes of `stream`, and the stream with them put back. It never waits past
/// the first line, which a caller may need answered before it sends more.
fn peek(mut stream: Stream, wanted: usize) -> io::Result<(Vec<u8>, Stream)> {
    let mut head = Vec::new();
    let mut buffer = [0; 4096];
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

/// Undoes gzip or zstd, recognised by content.
pub fn decompress(stream: Stream) -> io::Result<Stream> {
    let (head, stream) = peek(stream, ZSTD_MAGIC.len())?;
    Ok(if head.starts_with(GZIP_MAGIC) {
        Box::new(flate2::read::MultiGzDecoder::new(stream))
    } else if head.starts_with(ZSTD_MAGIC) || head.starts_with(PZSTD_MAGIC) {
        Box::new(zstd::Decoder::new(stream)?)
    } else {
        stream
    })
}

/// Turns `stream` into UTF-8 without a byte-order mark. With neither a mark nor a stated
/// `encoding`, bytes pass through untouched.
pub fn to_utf8(name: &str, stream: Stream, encoding: Option<&'static Encoding>) -> Result<Stream> {
    let attempt = || format!("cannot read {name}");
    let (head, stream) = decompress(stream).and_then(|it| peek(it, 4096)).context(attempt)?;
    if let Some((_, kind)) = NOT_TEXT.iter().find(|(magic, _)| head.starts_with(magic)) {
        bail!("{name} is {kind}");
    }
    if head.get(257..262) == Some(b"ustar") && head[..257].ends_with(b"\0") {
        bail!("{name} is a tar archive; unpack it first");
    }
    encoding::decode(&head, stream, encoding).context(attempt)
}
