//! A user's file that is read in place, and that someone may overwrite meanwhile.

use std::{
    fs::{self, File},
    io,
    ops::Range,
    path::{self, Path, PathBuf},
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak},
};

use memmap2::Mmap;

use super::{
    array::{self, Array},
    destination::Stamp,
};
use crate::{
    error::{Error, Result},
    text::input,
};

/// The files that are mapped now; `None` until [`watch`] is called.
static WATCHED: Mutex<Option<Vec<Watched>>> = Mutex::new(None);

struct Watched {
    addresses: Range<usize>,
    /// Made beforehand, since a signal handler cannot allocate.
    complaint: String,
    file: Weak<MappedFile>,
}

pub struct MappedFile {
    bytes: Mmap,
    name: String,
    /// Kept in place of a descriptor, of which a process has too few for all of its shards.
    path: PathBuf,
    stamp: Mutex<Stamp>,
    /// Set once the file has been parsed.
    pub(super) has_same_contents: OnceLock<ContentsCheck>,
}

/// Says whether some bytes are still what was first read from a file.
type ContentsCheck = Box<dyn Fn(&Array<u8>) -> bool + Send + Sync>;

impl MappedFile {
    /// Maps `file`, which was opened as `path`.
    pub fn new(file: &File, path: &Path) -> io::Result<Arc<Self>> {
        let mapped = Arc::new(Self {
            stamp: Mutex::new(file.metadata()?.into()),
            bytes: array::map(file)?,
            name: input::display_name(path),
            path: if input::is_stdin(path) { "/dev/stdin".into() } else { path::absolute(path)? },
            has_same_contents: OnceLock::new(),
        });
        if let Some(watched) = lock(&WATCHED).as_mut() {
            let Range { start, end } = mapped.bytes.as_ptr_range();
            watched.retain(|entry| entry.file.strong_count() > 0);
            watched.push(Watched {
                addresses: start.addr()..end.addr(),
                complaint: format!("{}, or can no longer be read", mapped.changed()),
                file: Arc::downgrade(&mapped),
            });
        }
        Ok(mapped)
    }

    pub fn bytes(self: &Arc<Self>) -> Array<u8> {
        Array::owned_by(Arc::clone(self), |file| &file.bytes)
    }

    /// Fails if the file has been written to. It costs one `stat`. Replacing it by a rename,
    /// removing it and touching it do no harm.
    pub fn check_unchanged(self: &Arc<Self>) -> Result<()> {
        let then = *lock(&self.stamp);
        let now = fs::metadata(&self.path).map_or(then, Stamp::from);
        if now == then || now.file != then.file {
            return Ok(());
        }
        let check = self.has_same_contents.get();
        if now.len != then.len || !check.is_some_and(|is_same| is_same(&self.bytes())) {
            return Err(self.changed());
        }
        *lock(&self.stamp) = now;
        Ok(())
    }

    fn changed(&self) -> Error {
        Error::Input(format!("{} was cut short or overwritten while in use", self.name))
    }
}

/// Keeps track of the files that are mapped from now on. It is for a process that runs one
/// command, all of whose outputs depend on all of its inputs.
pub fn watch() {
    lock(&WATCHED).get_or_insert_default();
}

/// Fails if a watched file has been written to.
pub fn check_watched() -> Result<()> {
    // The lock is released first: reading a file can raise a signal whose handler takes it.
    let files =
        Vec::from_iter(lock(&WATCHED).iter().flatten().filter_map(|entry| entry.file.upgrade()));
    files.iter().try_for_each(MappedFile::check_unchanged)
}

/// Calls `report` with a message about the watched file at `address`, if there is one. It
/// allocates nothing, and one thread reports at a time.
#[cfg(unix)]
pub fn blame(address: usize, report: impl FnOnce(&str)) {
    let watched = lock(&WATCHED);
    let is_there =
        |entry: &&Watched| entry.addresses.contains(&address) && entry.file.strong_count() > 0;
    if let Some(file) = watched.iter().flatten().find(is_there) {
        report(&file.complaint);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
