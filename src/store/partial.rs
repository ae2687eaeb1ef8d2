//! A hidden file beside its destination, which takes the destination's name once it is whole.

use std::{
    ffi::CString,
    fs, io,
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
};

use xxhash_rust::xxh3::xxh3_64;

use super::disk::{self, File};
use crate::advice::warn;

/// An unfinished `NAME` is `.NAME.XXXXXX.partial`, which neither make nor a glob mistakes for it.
const SUFFIX: &str = ".partial";
const LETTERS: usize = 6;
/// A longer `NAME` is hashed, since most file systems stop at 255 bytes.
const MAX_NAME_BYTES: usize = 239;

/// The paths of all that exist now, for a signal handler to remove.
pub static PARTIAL_FILES: Mutex<Vec<CString>> = Mutex::new(Vec::new());

/// Dropping it removes the file.
pub struct Partial {
    path: PathBuf,
    destination: PathBuf,
}

impl Partial {
    /// An empty file, with the permissions of the one that it is to replace.
    pub fn create(destination: &Path) -> io::Result<(Self, File)> {
        let create = |path: &Path| File::open(path, fs::File::options().create_new(true));
        let (partial, file) = Self::make(destination, create)?;
        partial.copy_permissions(&file)?;
        Ok((partial, file))
    }

    /// A second name for the file at `destination`, under which it outlives being replaced.
    pub fn keep(destination: &Path) -> io::Result<Self> {
        Ok(Self::make(destination, |path| disk::hard_link(destination, path))?.0)
    }

    fn make<T>(
        destination: &Path,
        make: impl FnMut(&Path) -> io::Result<T>,
    ) -> io::Result<(Self, T)> {
        let prefix = prefix(destination);
        let mut builder = tempfile::Builder::new();
        builder.prefix(&prefix).rand_bytes(LETTERS).suffix(SUFFIX).disable_cleanup(true);
        let mut all = partial_files();
        let (made, path) = builder.make_in(folder_of(destination), make)?.into_parts();
        all.push(c_string(&path));
        Ok((Self { path: path.to_path_buf(), destination: destination.into() }, made))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn copy_permissions(&self, file: &File) -> io::Result<()> {
        fs::metadata(&self.destination)
            .map_or(Ok(()), |old| file.set_permissions(old.permissions()))
    }

    /// Syncs `file`, which is this one, and renames it. Returns whether the new name is known to
    /// survive a loss of power.
    pub fn commit(self, file: File) -> io::Result<bool> {
        file.sync()?;
        file.close()?;
        self.rename()
    }

    /// What it takes to undo [`Self::rename`].
    pub fn remember_destination(&self) -> Replaced {
        Replaced { old: Self::keep(&self.destination), destination: self.destination.clone() }
    }

    /// The second half of [`Self::commit`], for a file that has been synced and closed.
    pub fn rename(self) -> io::Result<bool> {
        disk::rename(&self.path, &self.destination)?;
        let synced = disk::sync_folder(folder_of(&self.destination));
        if let Some(cause) = synced.as_ref().err().filter(|error| !disk::is_unsupported(error)) {
            warn!(
                "{} is whole, but its folder was not synced: {cause}",
                self.destination.display()
            );
        }
        Ok(synced.is_ok())
    }
}

/// A destination as it was before it was replaced.
pub struct Replaced {
    old: io::Result<Partial>,
    destination: PathBuf,
}

impl Replaced {
    /// Does what it can. A file system without hard links could not keep the old file.
    pub fn restore(self) {
        match self.old {
            Ok(old) => drop(old.rename()),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                drop(fs::remove_file(self.destination))
            }
            Err(_) => warn!("{} has been replaced anyway", self.destination.display()),
        }
    }
}

impl Drop for Partial {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
        let own = c_string(&self.path);
        partial_files().retain(|path| *path != own);
    }
}

/// Removes what killed writers of `destination` left behind. No other may be at work on it.
pub fn remove_stale(destination: &Path) {
    let prefix = prefix(destination);
    for entry in fs::read_dir(folder_of(destination)).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let middle = name.strip_prefix(&prefix).and_then(|rest| rest.strip_suffix(SUFFIX));
        if middle.is_some_and(|middle| middle.len() == LETTERS) {
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn partial_files() -> MutexGuard<'static, Vec<CString>> {
    PARTIAL_FILES.lock().unwrap_or_else(PoisonError::into_inner)
}

fn c_string(path: &Path) -> CString {
    CString::new(path.as_os_str().as_encoded_bytes()).unwrap_or_default()
}

fn prefix(destination: &Path) -> String {
    match destination.file_name().unwrap_or_default().to_string_lossy() {
        name if name.len() > MAX_NAME_BYTES => format!(".{:016x}.", xxh3_64(name.as_bytes())),
        name => format!(".{name}."),
    }
}

fn folder_of(destination: &Path) -> &Path {
    destination.parent().unwrap_or(destination)
}
