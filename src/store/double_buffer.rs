//! A file that is replaced again and again, mostly by the same bytes.
//!
//! Two copies take turns. The one that has just been replaced lives on under a hidden name, and
//! the next write changes only those of its blocks that differ, and renames it back. So the name
//! always leads to a whole container, and a corpus is written twice however often it is saved.

use std::{
    fs,
    io::{self, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

use xxhash_rust::xxh3::xxh3_64;

use super::{
    container::{self, Kind},
    destination::Stamp,
    disk::File,
    mapped,
    partial::Partial,
    sections::Sections,
    system,
};

/// One call of `write`: its offset, its length and the hash of its bytes.
type Block = [u64; 3];

/// What one of the two copies holds.
struct Contents {
    stamp: Stamp,
    blocks: Vec<Block>,
}

pub struct DoubleBuffer {
    path: PathBuf,
    current: Option<Contents>,
    spare: Option<(Partial, Contents)>,
}

impl DoubleBuffer {
    /// `path` is that of a [`super::destination::Destination::File`].
    pub fn new(path: &Path) -> Self {
        Self { path: path.into(), current: None, spare: None }
    }

    /// Replaces the file, atomically and durably.
    pub fn write(&mut self, kind: Kind, sections: &Sections) -> io::Result<()> {
        let (partial, file, old) = match self.reopen_spare() {
            Some(spare) => spare,
            None => {
                Partial::create(&self.path).map(|created| (created.0, created.1, Vec::new()))?
            }
        };
        let mut patch = Patch { file, old, new: Vec::new(), len: 0 };
        container::write(kind, sections, &mut patch)?;
        mapped::check_watched().map_err(io::Error::other)?;
        let Patch { file, old, new: blocks, len } = patch;
        if !old.is_empty() {
            file.set_len(len)?;
        }
        let stamp = file.inner().metadata()?.into();
        let replaced = self
            .current
            .take()
            .and_then(|contents| Some((Partial::keep(&self.path).ok()?, contents)));
        // Until the rename is durable, a loss of power could give the old copy its name back.
        let is_durable = partial.commit(file)?;
        self.spare = replaced.filter(|_| is_durable);
        self.current = Some(Contents { stamp, blocks });
        Ok(())
    }

    /// The spare copy, if it is as we left it and nobody still reads it or has linked to it.
    fn reopen_spare(&mut self) -> Option<(Partial, File, Vec<Block>)> {
        let (partial, contents) = self.spare.take()?;
        let file = File::open(partial.path(), &mut fs::File::options()).ok()?;
        let is_intact = Stamp::from(file.inner().metadata().ok()?) == contents.stamp;
        (is_intact && system::is_private(file.inner()) && partial.copy_permissions(&file).is_ok())
            .then_some((partial, file, contents.blocks))
    }
}

/// Steps over the blocks that the file already holds.
struct Patch {
    file: File,
    old: Vec<Block>,
    new: Vec<Block>,
    len: u64,
}

impl Write for Patch {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let block = [self.len, bytes.len() as u64, xxh3_64(bytes)];
        self.len += bytes.len() as u64;
        if self.old.get(self.new.len()) == Some(&block) {
            self.file.inner().seek(SeekFrom::Start(self.len))?;
        } else {
            self.file.write_all(bytes)?;
        }
        self.new.push(block);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
