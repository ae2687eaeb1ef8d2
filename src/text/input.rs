//! Opens a path or standard input as a stream of bytes, undoing compression and encoding.

use std::{
    fs::File,
    io::{self, IsTerminal},
    path::Path,
};

use encoding_rs::Encoding;

pub use super::compression::decompress;
use super::{
    encoding::{self, Form},
    stream::{Stream, peek},
    verbatim::Verbatim,
};
use crate::error::{Context, Result, bail, bail_usage};

/// The first bytes of a state or counts file.
pub const CONTAINER_MAGIC: [u8; 8] = *b"\x89BAYALN\n";

/// How files start that are handed over as text by mistake, and what to say about each.
const NOT_TEXT: [(&[u8], &str); 13] = [
    (&CONTAINER_MAGIC, "a state or counts file, not text; `decode` turns a state into links"),
    (b"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Office document; save it as CSV or plain text"),
    (b"\xde\x12\x04\x95", "a compiled catalogue of gettext; `msgunfmt` turns it into PO"),
    (b"PAR1\x15", "a Parquet file; export two columns as CSV"),
    (b"ARROW1\0\0", "an Arrow file; export two columns as CSV"),
    (b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive; unpack it first"),
    (b"Rar!\x1a\x07", "a RAR archive; unpack it first"),
    (b"\x04\x22\x4d\x18", "compressed by LZ4; pipe it through `lz4 -dc`"),
    (b"LZIP\x01", "compressed by lzip; pipe it through `lzip -dc`"),
    (b"\x1f\x9d", "compressed by `compress`; pipe it through `gzip -dc`"),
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

/// Whether the file called `name` ends in `.extension`, or does so once it is decompressed.
pub fn has_extension(name: &str, extension: &str) -> bool {
    let name = name.to_ascii_lowercase();
    let mut parts =
        name.rsplit('.').skip_while(|part| ["gz", "zst", "xz", "lzma", "bz2"].contains(part));
    parts.next() == Some(extension) && parts.next().is_some()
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
        bail_usage!("no input: name a file, or pipe text to standard input");
    }
    Ok(())
}

/// Refuses to read more than one of `paths` from standard input.
pub fn refuse_shared_stdin<P: AsRef<Path>>(
    paths: impl IntoIterator<Item = Option<P>>,
) -> Result<()> {
    if paths.into_iter().flatten().filter(|path| is_stdin(path.as_ref())).count() > 1 {
        bail_usage!("only one input can be standard input; each other one needs a file");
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

/// Turns `stream` into UTF-8 without a byte-order mark. With neither a mark nor a stated
/// `encoding`, bytes pass through untouched. `verbatim` keeps the bytes as they were.
pub(super) fn to_utf8(
    name: &str,
    stream: Stream,
    encoding: Option<&'static Encoding>,
    verbatim: Option<&mut Verbatim>,
) -> Result<(Stream, Form)> {
    let attempt = || format!("cannot read {name}");
    let (head, stream) = decompress(stream).and_then(|plain| peek(plain, 4096)).context(attempt)?;
    if let Some((_, kind)) = NOT_TEXT.iter().find(|(magic, _)| head.starts_with(magic)) {
        bail!("{name} is {kind}");
    }
    if head.get(257..262) == Some(b"ustar") && head[..257].ends_with(b"\0") {
        bail!("{name} is a tar archive; unpack it first");
    }
    let Some(verbatim) = verbatim else {
        return encoding::decode(&head, stream, encoding).context(attempt);
    };
    let (stream, form) =
        encoding::decode(&head, verbatim.record(stream), encoding).context(attempt)?;
    verbatim.set_form(form);
    Ok((stream, form))
}
