//! What the standard library cannot ask the system about a file.
#![allow(unsafe_code)]

pub use self::platform::*;

#[cfg(unix)]
mod platform {
    use std::{
        fs::{File, Metadata},
        io,
        os::{
            fd::{FromRawFd, IntoRawFd},
            unix::fs::{FileTypeExt, MetadataExt},
        },
    };

    fn checked(status: i32) -> io::Result<i32> {
        if status < 0 { Err(io::Error::last_os_error()) } else { Ok(status) }
    }

    /// Only for commands whose argument, if they take one, is a number.
    fn fcntl(descriptor: i32, command: i32, argument: i32) -> io::Result<i32> {
        // SAFETY: no memory is passed, and a descriptor that is not open is an error.
        checked(unsafe { libc::fcntl(descriptor, command, argument) })
    }

    pub fn duplicate(descriptor: i32) -> io::Result<File> {
        // SAFETY: the new descriptor has no other owner.
        fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 3).map(|new| unsafe { File::from_raw_fd(new) })
    }

    pub fn duplicate_for_writing(descriptor: i32) -> io::Result<File> {
        if fcntl(descriptor, libc::F_GETFL, 0)? & libc::O_ACCMODE == libc::O_RDONLY {
            return Err(io::Error::from_raw_os_error(libc::EBADF));
        }
        duplicate(descriptor)
    }

    pub fn close(file: File) -> io::Result<()> {
        // SAFETY: the descriptor was taken from its owner.
        checked(unsafe { libc::close(file.into_raw_fd()) }).map(drop)
    }

    /// The device and the inode, which are the same under every name of a file.
    pub fn file_id(metadata: &Metadata) -> Option<[u64; 2]> {
        Some([metadata.dev(), metadata.ino()])
    }

    pub fn is_pipe(metadata: &Metadata) -> bool {
        metadata.file_type().is_fifo()
    }

    /// Whether `file` is known to have one name, and to be open or mapped nowhere else.
    #[cfg(target_os = "linux")]
    pub fn is_private(file: &File) -> bool {
        use std::os::fd::AsRawFd;
        const F_SETSIG: i32 = 10;
        let set = |command, argument| fcntl(file.as_raw_fd(), command, argument).is_ok();
        // A write lease is granted only to a file's sole user. Whoever opens the file while it is
        // held sends us a signal, which must be one that does nothing.
        file.metadata().is_ok_and(|metadata| metadata.nlink() == 1)
            && set(F_SETSIG, libc::SIGURG)
            && set(libc::F_SETLEASE, libc::F_WRLCK)
            && set(libc::F_SETLEASE, libc::F_UNLCK)
    }

    #[cfg(not(target_os = "linux"))]
    pub fn is_private(_: &File) -> bool {
        false
    }
}

#[cfg(windows)]
mod platform {
    use std::{
        fs::{File, Metadata},
        io,
        os::windows::io::AsHandle,
    };

    pub use self::duplicate as duplicate_for_writing;

    pub fn duplicate(descriptor: i32) -> io::Result<File> {
        match descriptor {
            0 => io::stdin().as_handle().try_clone_to_owned().map(File::from),
            1 => io::stdout().as_handle().try_clone_to_owned().map(File::from),
            _ => Err(io::ErrorKind::Unsupported.into()),
        }
    }

    pub fn close(_: File) -> io::Result<()> {
        Ok(())
    }

    pub fn file_id(_: &Metadata) -> Option<[u64; 2]> {
        None
    }

    pub fn is_pipe(_: &Metadata) -> bool {
        false
    }

    pub fn is_private(_: &File) -> bool {
        false
    }
}
