//! What the name of an output leads to, and whether two names lead to one file.

use std::{
    fs::{self, Metadata},
    io::{self, ErrorKind},
    path::{self, Path, PathBuf},
    time::SystemTime,
};

use super::system;

pub const STANDARD_OUTPUT: i32 = 1;
/// As many as Linux follows.
const MAX_SYMBOLIC_LINKS: usize = 40;

#[derive(Debug, PartialEq, Eq)]
pub enum Destination {
    /// One that this process was given, such as `/dev/stdout` or `/dev/fd/63`.
    Descriptor(i32),
    /// A device, a named pipe or another process's descriptor, which is written to as it is.
    Stream(PathBuf),
    /// A regular file or none yet, which is replaced. The path is absolute and holds no link.
    File(PathBuf),
}

impl Destination {
    /// `-` is standard output.
    pub fn of(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::Descriptor(STANDARD_OUTPUT));
        }
        // Links are followed one at a time, since a descriptor looks like a link to its file.
        let mut path = path::absolute(path)?;
        for _ in 0..MAX_SYMBOLIC_LINKS {
            let ends_as_folder = path.to_string_lossy().ends_with(path::is_separator);
            let parts = path.parent().zip(path.file_name());
            let Some((folder, name)) = parts.filter(|_| !ends_as_folder && !path.is_dir()) else {
                return Err(ErrorKind::IsADirectory.into());
            };
            let folder = fs::canonicalize(folder)?;
            let number = name.to_str().and_then(|name| name.parse().ok());
            path = folder.join(name);
            if let Some(number) = number.filter(|_| folder.ends_with("fd")) {
                let ours = |root| fs::canonicalize(root).is_ok_and(|real| folder.starts_with(real));
                if ours("/proc/self") || ours("/dev/fd") {
                    return Ok(Self::Descriptor(number));
                } else if folder.starts_with("/proc") {
                    return Ok(Self::Stream(path));
                }
            }
            match fs::symlink_metadata(&path) {
                Ok(found) if found.is_symlink() => path = folder.join(fs::read_link(&path)?),
                Ok(found) if !found.is_file() => return Ok(Self::Stream(path)),
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => return Ok(Self::File(path)),
            }
        }
        Err(io::Error::from_raw_os_error(libc::ELOOP))
    }

    pub fn identity(&self) -> Option<Identity> {
        match self {
            Self::Descriptor(descriptor) => Identity::of_descriptor(*descriptor),
            Self::Stream(path) => Identity::of_path(path),
            Self::File(path) => Identity::of_path(path).or(Some(Identity::Path(path.clone()))),
        }
    }
}

/// Equal for all names of one file or pipe. Devices such as `/dev/null` and sockets have none,
/// since they can be shared.
#[derive(Debug, PartialEq, Eq)]
pub enum Identity {
    Inode([u64; 2]),
    /// Of a file that does not exist yet, or on a system without inodes.
    Path(PathBuf),
}

impl Identity {
    pub fn of_path(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;
        let by_name = || fs::canonicalize(path).ok().filter(|_| metadata.is_file());
        Self::of(&metadata).or_else(|| by_name().map(Self::Path))
    }

    pub fn of_descriptor(descriptor: i32) -> Option<Self> {
        Self::of(&system::duplicate(descriptor).ok()?.metadata().ok()?)
    }

    fn of(metadata: &Metadata) -> Option<Self> {
        let is_exclusive = metadata.is_file() || system::is_pipe(metadata);
        system::file_id(metadata).filter(|_| is_exclusive).map(Self::Inode)
    }
}

/// A file at one moment. It differs once the file has been written to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    pub file: Option<[u64; 2]>,
    pub len: u64,
    modified: Option<SystemTime>,
}

impl From<Metadata> for Stamp {
    fn from(metadata: Metadata) -> Self {
        let file = system::file_id(&metadata);
        let modified = metadata.modified().ok();
        Self { file, len: metadata.len(), modified }
    }
}
