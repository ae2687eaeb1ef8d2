//! System calls alone, since an allocator cannot allocate.

use std::{ffi::CString, io, os::unix::ffi::OsStringExt, ptr::null_mut, sync::OnceLock};

pub const CAN_SPILL: bool = true;

/// The path for `mkstemp`, with its closing zero.
static TEMPLATE: OnceLock<Vec<u8>> = OnceLock::new();

pub fn prepare() {
    let template = std::env::temp_dir().join(".bayalign-XXXXXX\0");
    let _ = TEMPLATE.set(template.into_os_string().into_vec());
}

/// glibc sets 64 MB of address space aside for each thread's heap, unless they share one.
pub fn share_one_heap() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it only changes a setting.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

pub fn machine_memory() -> usize {
    // SAFETY: these only read settings.
    let [pages, page] = [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE]
        .map(|name| unsafe { libc::sysconf(name) } as usize);
    pages.saturating_mul(page)
}

macro_rules! limit {
    ($resource:ident) => {{
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: it only reads a setting, into a value that outlives the call.
        unsafe { libc::getrlimit(libc::$resource, &mut limit) };
        limit.rlim_cur.try_into().ok().filter(|_| limit.rlim_cur != libc::RLIM_INFINITY)
    }};
}

pub fn data_limit() -> Option<usize> {
    limit!(RLIMIT_DATA)
}

pub fn address_space_limit() -> Option<usize> {
    limit!(RLIMIT_AS)
}

/// Whether the temporary folder is a tmpfs, whose files are memory after all.
pub fn are_files_in_memory() -> bool {
    let Ok(folder) = CString::new(std::env::temp_dir().into_os_string().into_vec()) else {
        return false;
    };
    // SAFETY: zeros are a valid description, and the call only fills it in.
    unsafe {
        let mut description: libc::statfs = std::mem::zeroed();
        libc::statfs(folder.as_ptr(), &mut description) == 0
            && description.f_type as u64 == libc::TMPFS_MAGIC as u64
    }
}

/// Whether the system would refuse the process so many more `bytes`.
pub fn lacks_room_for(bytes: usize) -> bool {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    // SAFETY: the map is new, and is given back untouched.
    unsafe {
        let map =
            libc::mmap(null_mut(), bytes, access, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, -1, 0);
        map == libc::MAP_FAILED || libc::munmap(map, bytes) != 0
    }
}

/// So many `bytes` of zeros in a new temporary file.
pub fn map(bytes: usize) -> Result<*mut u8, io::ErrorKind> {
    let mut path = [0u8; 4096];
    let template = TEMPLATE.get().filter(|template| template.len() <= path.len());
    let template = template.ok_or(io::ErrorKind::InvalidFilename)?;
    path[..template.len()].copy_from_slice(template);
    // SAFETY: `path` ends with a zero, and the descriptor is ours alone.
    unsafe {
        let file = libc::mkstemp(path.as_mut_ptr().cast());
        if file < 0 {
            return Err(io::Error::last_os_error().kind());
        }
        libc::unlink(path.as_ptr().cast());
        let access = libc::PROT_READ | libc::PROT_WRITE;
        // Taking the room now turns a full disk into a failure here, not a signal later.
        let block = match libc::posix_fallocate(file, 0, bytes as libc::off_t) {
            0 => match libc::mmap(null_mut(), bytes, access, libc::MAP_SHARED, file, 0) {
                libc::MAP_FAILED => Err(io::Error::last_os_error().kind()),
                block => Ok(block.cast()),
            },
            code => Err(io::Error::from_raw_os_error(code).kind()),
        };
        libc::close(file);
        block
    }
}

/// `block` must come from [`map`] with the same `bytes`.
pub unsafe fn unmap(block: *mut u8, bytes: usize) {
    unsafe { libc::munmap(block.cast(), bytes) };
}
