//! Where a filter's result goes: a stream, or a file that appears whole or not at all.

use std::{
    fs,
    io::{self, BufWriter, ErrorKind, IsTerminal, Write},
    path::Path,
    sync::atomic::{AtomicBool, Ordering},
};

use super::{
    container::{self, Kind},
    destination::{Destination, STANDARD_OUTPUT},
    disk::File,
    mapped,
    partial::{Partial, Replaced},
    sections::Sections,
};
use crate::{
    advice::Advice,
    error::{ClosedStandardOutput, Context, Result, bail_usage},
};

const BUFFER_BYTES: usize = 1 << 16;
/// The highest preset that uses xz's fast match finder. It needs 32 MB.
const XZ_PRESET: u32 = 3;

static HAS_OTHER_OUTPUTS: AtomicBool = AtomicBool::new(false);

/// Makes a closed standard output swallow what it is sent, where it would end the command, so that
/// the command's other outputs are still finished.
pub fn outlive_standard_output() {
    HAS_OTHER_OUTPUTS.store(true, Ordering::Relaxed);
}

/// Dropped without [`Self::finish`], it leaves a file as it was.
pub struct Output {
    name: String,
    encoder: BufWriter<Encoder>,
    is_terminal: bool,
    /// `None` for a stream.
    partial: Option<Partial>,
}

impl Output {
    /// `None` and `-` are standard output. A name that ends in `.gz`, `.xz`, `.bz2` or `.zst` is
    /// compressed.
    pub fn create(path: Option<&Path>) -> Result<Self> {
        let path = path.unwrap_or(Path::new("-"));
        let open = || {
            let destination = Destination::of(path)?;
            let (partial, file) = match &destination {
                Destination::Descriptor(descriptor) => (None, File::duplicate(*descriptor)?),
                Destination::Stream(path) => {
                    (None, File::open(path, fs::File::options().append(true))?)
                }
                Destination::File(path) => {
                    Partial::create(path).map(|created| (Some(created.0), created.1))?
                }
            };
            let is_terminal = file.inner().is_terminal();
            let is_standard = destination == Destination::Descriptor(STANDARD_OUTPUT);
            let encoder = Encoder::new(Compression::of(path), Sink { file, is_standard })?;
            let encoder = BufWriter::with_capacity(BUFFER_BYTES, encoder);
            Ok(Self { name: display_name(path), encoder, is_terminal, partial })
        };
        open().context(|| cannot_create(path))
    }

    /// Fails now, and not after hours of training, if `path` cannot be written.
    pub fn check(path: Option<&Path>) -> Result<Destination> {
        let path = path.unwrap_or(Path::new("-"));
        let probe = || {
            let destination = Destination::of(path)?;
            match &destination {
                Destination::Descriptor(descriptor) => drop(File::duplicate(*descriptor)?),
                // Opening a named pipe and closing it again would end its reader's input.
                Destination::Stream(path) => _ = fs::metadata(path)?,
                Destination::File(path) => drop(Partial::create(path)?),
            }
            Ok(destination)
        };
        probe().context(|| cannot_create(path))
    }

    /// Refuses a terminal as the place for a state or counts file.
    pub fn check_binary(path: Option<&Path>) -> Result<()> {
        let destination = Destination::of(path.unwrap_or(Path::new("-")));
        if matches!(destination, Ok(Destination::Descriptor(_))) && Self::create(path)?.is_terminal
        {
            bail_usage!(advice: Advice::RedirectOutput, "the output is binary");
        }
        Ok(())
    }

    pub fn is_terminal(&self) -> bool {
        self.is_terminal
    }

    pub fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        // A compressor gets whole buffers, so its bytes do not depend on how the text was cut.
        while !bytes.is_empty() {
            let room = BUFFER_BYTES - self.encoder.buffer().len() % BUFFER_BYTES;
            let now;
            (now, bytes) = bytes.split_at(bytes.len().min(room));
            self.encoder.write_all(now).context(|| cannot_write(&self.name))?;
        }
        Ok(())
    }

    /// Passes on what has been written, if anyone can be reading it yet.
    pub fn flush(&mut self) -> Result<()> {
        if self.partial.is_some() {
            return Ok(());
        }
        self.encoder.flush().context(|| cannot_write(&self.name))
    }

    /// Writes a container as the whole output, and finishes.
    pub fn finish_with(mut self, kind: Kind, sections: &Sections) -> Result<()> {
        container::write(kind, sections, &mut self.encoder).context(|| cannot_write(&self.name))?;
        self.finish()
    }

    /// Flushes, and for a file, makes it durable under its final name.
    pub fn finish(self) -> Result<()> {
        Self::finish_all([self])
    }

    /// As [`Self::finish`], for outputs that belong together. If one fails, no file is replaced.
    pub fn finish_all(outputs: impl IntoIterator<Item = Self>) -> Result<()> {
        let mut whole = Vec::new();
        for Self { name, encoder, partial, .. } in outputs {
            let close = || {
                let file = encoder.into_inner().map_err(|error| error.into_error())?.finish()?.file;
                if partial.is_some() {
                    file.sync()?;
                }
                file.close()
            };
            close().context(|| cannot_write(&name))?;
            whole.extend(partial.map(|partial| (name, partial)));
        }
        let mut replaced = Vec::new();
        let mut whole = whole.into_iter().peekable();
        while let Some((name, partial)) = whole.next() {
            let old = whole.peek().is_some().then(|| partial.remember_destination());
            if let Err(cause) = partial.rename() {
                replaced.into_iter().flatten().for_each(Replaced::restore);
                return Err(cause).context(|| cannot_write(&name));
            }
            replaced.push(old);
        }
        Ok(())
    }
}

/// What messages call an output path.
pub fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard output".into() } else { path.display().to_string() }
}

fn cannot_create(path: &Path) -> String {
    format!("cannot create {}", display_name(path))
}

fn cannot_write(name: &str) -> String {
    format!("cannot write {name}")
}

#[derive(Clone, Copy)]
pub enum Compression {
    Gzip,
    Xz,
    Bzip2,
    Zstd,
}

impl Compression {
    /// The one that the ending of `path` asks for.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()? {
            "gz" => Some(Self::Gzip),
            "xz" => Some(Self::Xz),
            "bz2" => Some(Self::Bzip2),
            "zst" => Some(Self::Zstd),
            _ => None,
        }
    }
}

enum Encoder {
    Plain(Sink),
    Gzip(flate2::write::GzEncoder<Sink>),
    Xz(liblzma::write::XzEncoder<Sink>),
    Bzip2(bzip2::write::BzEncoder<Sink>),
    Zstd(zstd::Encoder<'static, Sink>),
}

impl Encoder {
    fn new(compression: Option<Compression>, sink: Sink) -> io::Result<Self> {
        Ok(match compression {
            None => Self::Plain(sink),
            Some(Compression::Gzip) => {
                Self::Gzip(flate2::write::GzEncoder::new(sink, Default::default()))
            }
            Some(Compression::Xz) => {
                let check = liblzma::stream::Check::Crc64;
                let stream = liblzma::stream::Stream::new_easy_encoder(XZ_PRESET, check)?;
                Self::Xz(liblzma::write::XzEncoder::new_stream(sink, stream))
            }
            Some(Compression::Bzip2) => {
                Self::Bzip2(bzip2::write::BzEncoder::new(sink, bzip2::Compression::best()))
            }
            Some(Compression::Zstd) => {
                let mut encoder = zstd::Encoder::new(sink, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                Self::Zstd(encoder)
            }
        })
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Plain(sink) => sink,
            Self::Gzip(encoder) => encoder,
            Self::Xz(encoder) => encoder,
            Self::Bzip2(encoder) => encoder,
            Self::Zstd(encoder) => encoder,
        }
    }

    fn finish(self) -> io::Result<Sink> {
        match self {
            Self::Plain(sink) => Ok(sink),
            Self::Gzip(encoder) => encoder.finish(),
            Self::Xz(encoder) => encoder.finish(),
            Self::Bzip2(encoder) => encoder.finish(),
            Self::Zstd(encoder) => encoder.finish(),
        }
    }
}

impl Write for Encoder {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

/// The last stop before the system. Nothing passes that may stem from a file that has changed.
struct Sink {
    file: File,
    is_standard: bool,
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        mapped::check_watched().map_err(io::Error::other)?;
        // The Windows console takes UTF-16, which the standard library converts to.
        if cfg!(windows) && self.is_standard && self.file.inner().is_terminal() {
            return io::stdout().write(bytes).and_then(|len| io::stdout().flush().map(|()| len));
        }
        match self.file.write(bytes) {
            Err(error) if self.is_standard && error.kind() == ErrorKind::BrokenPipe => {
                let closed = || io::Error::new(ErrorKind::BrokenPipe, ClosedStandardOutput);
                HAS_OTHER_OUTPUTS.load(Ordering::Relaxed).then_some(bytes.len()).ok_or_else(closed)
            }
            outcome => outcome,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
