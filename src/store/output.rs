//! Where a filter's result goes: standard output, or a file that appears whole or not at all.

use std::{
    fs::{self, File},
    io::{self, BufWriter, IsTerminal, Write},
    path::{Path, PathBuf},
};

use tempfile::TempPath;

use super::{
    container::{self, Kind},
    sections::Sections,
};
use crate::error::{Context, Result, bail_usage};

/// An unfinished `NAME` is `.NAME.XXXXXX.partial`, which neither make nor a glob mistakes for it.
const PARTIAL_SUFFIX: &str = ".partial";
const PARTIAL_LETTERS: usize = 6;

enum Sink {
    Stdout(io::Stdout),
    File(File),
    Zstd(zstd::Encoder<'static, File>),
}

/// Dropped without [`Self::finish`], it leaves the destination as it was.
pub struct Output {
    name: String,
    sink: BufWriter<Sink>,
    /// The file being written, and the path that it takes when finished.
    rename: Option<(TempPath, PathBuf)>,
}

impl Output {
    /// `None` and `-` are standard output. A name that ends in `.zst` is compressed.
    pub fn create(path: Option<&Path>) -> Result<Self> {
        let buffered = |sink| BufWriter::with_capacity(1 << 16, sink);
        let Some(path) = path.filter(|&path| path != Path::new("-")) else {
            let sink = buffered(Sink::Stdout(io::stdout()));
            return Ok(Self { name: "standard output".into(), sink, rename: None });
        };
        let name = path.display().to_string();
        let (sink, rename) = open(path).context(|| format!("cannot create {name}"))?;
        Ok(Self { name, sink: buffered(sink), rename })
    }

    /// Fails now, and not after hours of training, if `path` cannot be written. Returns whether
    /// it is a terminal.
    pub fn check(path: Option<&Path>) -> Result<bool> {
        // Opening a named pipe and closing it again would end its reader's input.
        let is_special = |path| fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir());
        Ok(!path.is_some_and(is_special) && Self::create(path)?.is_terminal())
    }

    /// As [`Self::check`], for a state or counts file.
    pub fn check_binary(path: Option<&Path>) -> Result<()> {
        if Self::check(path)? {
            bail_usage!("the output is binary: pipe it to the next filter, or pass -o FILE");
        }
        Ok(())
    }

    pub fn is_terminal(&self) -> bool {
        match self.sink.get_ref() {
            Sink::Stdout(stdout) => stdout.is_terminal(),
            Sink::File(file) => file.is_terminal(),
            Sink::Zstd(_) => false,
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.sink.write_all(bytes).context(|| format!("cannot write {}", self.name))
    }

    pub fn flush(&mut self) -> Result<()> {
        self.sink.flush().context(|| format!("cannot write {}", self.name))
    }

    /// Writes a container as the whole output, and finishes.
    pub fn finish_with(mut self, kind: Kind, sections: &Sections) -> Result<()> {
        let written = container::write(kind, sections, &mut self.sink);
        written.context(|| format!("cannot write {}", self.name))?;
        self.finish()
    }

    /// Flushes, and for a file, makes it durable under its final name.
    pub fn finish(mut self) -> Result<()> {
        self.flush()?;
        let commit = || {
            let file = match self.sink.into_parts().0 {
                Sink::Stdout(_) => return Ok(()),
                Sink::File(file) => file,
                Sink::Zstd(encoder) => encoder.finish()?,
            };
            let Some((partial, path)) = self.rename else { return Ok(()) };
            file.sync_all()?;
            partial.persist(&path)?;
            // Not every file system can sync a folder, and the rename has happened either way.
            let _ = File::open(folder_of(&path)).and_then(|folder| folder.sync_all());
            Ok(())
        };
        commit().context(|| format!("cannot write {}", self.name))
    }
}

fn open(path: &Path) -> io::Result<(Sink, Option<(TempPath, PathBuf)>)> {
    let existing = fs::metadata(path).ok();
    // Renaming over a device or a named pipe would replace it.
    let (file, rename) = if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        (File::options().write(true).open(path)?, None)
    } else {
        let (path, prefix) = resolve(path);
        let mut builder = tempfile::Builder::new();
        builder.prefix(&prefix).rand_bytes(PARTIAL_LETTERS).suffix(PARTIAL_SUFFIX);
        let partial = builder.make_in(folder_of(&path), |partial| File::create_new(partial))?;
        let (file, partial) = partial.into_parts();
        if let Some(metadata) = existing {
            file.set_permissions(metadata.permissions())?;
        }
        (file, Some((partial, path)))
    };
    if path.extension().is_none_or(|extension| extension != "zst") {
        return Ok((Sink::File(file), rename));
    }
    let mut encoder = zstd::Encoder::new(file, zstd::DEFAULT_COMPRESSION_LEVEL)?;
    encoder.include_checksum(true)?;
    Ok((Sink::Zstd(encoder), rename))
}

/// The file behind any symbolic link, and how the names of its partial files start.
fn resolve(path: &Path) -> (PathBuf, String) {
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let prefix = format!(".{}.", path.file_name().unwrap_or_default().to_string_lossy());
    (path, prefix)
}

/// Removes what killed writers of `path` left behind. No other writer may be at work on it.
pub fn remove_partials(path: &Path) {
    let (path, prefix) = resolve(path);
    for entry in fs::read_dir(folder_of(&path)).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let middle = name.strip_prefix(&prefix).and_then(|rest| rest.strip_suffix(PARTIAL_SUFFIX));
        if middle.is_some_and(|middle| middle.len() == PARTIAL_LETTERS) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Sink {
    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Self::Stdout(stdout) => stdout,
            Self::File(file) => file,
            Self::Zstd(encoder) => encoder,
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}
