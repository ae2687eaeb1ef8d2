//! The one seam through which files are written, so that a test can fail any call.

use std::{
    fs,
    io::{self, ErrorKind, Write},
    path::Path,
};

use super::system;

#[derive(Clone, Copy, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
enum Call {
    Open,
    Chmod,
    Write,
    Truncate,
    Sync,
    Close,
    Link,
    Rename,
}

/// A file that is open for writing.
pub struct File(fs::File);

impl File {
    pub fn open(path: &Path, options: &mut fs::OpenOptions) -> io::Result<Self> {
        fault(Call::Open)?;
        options.write(true).open(path).map(Self)
    }

    /// It has no name, so nothing is left behind however the process ends.
    pub fn temporary() -> io::Result<Self> {
        fault(Call::Open)?;
        tempfile::tempfile().map(Self)
    }

    /// Shares the position and the mode of one of the process's descriptors.
    pub fn duplicate(descriptor: i32) -> io::Result<Self> {
        fault(Call::Open)?;
        system::duplicate_for_writing(descriptor).map(Self)
    }

    /// For calls that change nothing on the disk.
    pub fn inner(&self) -> &fs::File {
        &self.0
    }

    pub fn set_permissions(&self, permissions: fs::Permissions) -> io::Result<()> {
        where_supported(fault(Call::Chmod).and_then(|()| self.0.set_permissions(permissions)))
    }

    pub fn set_len(&self, len: u64) -> io::Result<()> {
        fault(Call::Truncate)?;
        self.0.set_len(len)
    }

    pub fn sync(&self) -> io::Result<()> {
        where_supported(fault(Call::Sync).and_then(|()| self.0.sync_all()))
    }

    /// A network file system may report a failed write only now.
    pub fn close(self) -> io::Result<()> {
        fault(Call::Close)?;
        system::close(self.0)
    }
}

impl Write for File {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        fault(Call::Write)?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn hard_link(file: &Path, new_name: &Path) -> io::Result<()> {
    fault(Call::Link)?;
    fs::hard_link(file, new_name)
}

pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    fault(Call::Rename)?;
    fs::rename(from, to)
}

/// Makes the renames in `folder` durable.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    fault(Call::Open)?;
    let folder = fs::File::open(folder)?;
    fault(Call::Sync)?;
    folder.sync_all()
}

/// Whether this is how a file system says that it lacks a call, as FUSE and SMB mounts may.
pub fn is_unsupported(error: &io::Error) -> bool {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported)
        || error.raw_os_error() == Some(libc::ENOTSUP)
}

fn where_supported(outcome: io::Result<()>) -> io::Result<()> {
    outcome.or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

/// In a debug build, `BAYALIGN_TEST_FAULT=write:3:28` fails the third write with error 28. `all`
/// in place of the count fails every one, and `crash` in place of the error ends the process.
#[cfg(debug_assertions)]
fn fault(call: Call) -> io::Result<()> {
    use std::sync::{
        LazyLock,
        atomic::{AtomicU64, Ordering},
    };
    static PLAN: LazyLock<String> =
        LazyLock::new(|| std::env::var("BAYALIGN_TEST_FAULT").unwrap_or_default());
    static CALLS: AtomicU64 = AtomicU64::new(1);

    let plan = PLAN.strip_prefix(<&str>::from(call)).and_then(|rest| rest.strip_prefix(':'));
    let Some((nth, error)) = plan.and_then(|plan| plan.split_once(':')) else { return Ok(()) };
    if nth != "all" && nth.parse() != Ok(CALLS.fetch_add(1, Ordering::Relaxed)) {
        return Ok(());
    }
    eprintln!("injected fault");
    error
        .parse()
        .map_or_else(|_| std::process::exit(99), |code| Err(io::Error::from_raw_os_error(code)))
}

#[cfg(not(debug_assertions))]
#[inline(always)]
fn fault(_: Call) -> io::Result<()> {
    Ok(())
}
