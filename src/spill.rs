//! An allocator that caps the heap. Past the cap, large blocks lie in unlinked temporary files,
//! whose pages the system can write out and drop. No result depends on where a block lies.
#![allow(unsafe_code)]

use std::{
    alloc::{GlobalAlloc, Layout, System},
    fs,
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

/// Smaller blocks are not counted. [`reserve`] leaves room for them.
const LARGE: usize = 1 << 15;
/// Precedes a large block, and says whether it is in a file. It is also the most alignment served.
const HEADER: usize = 64;

/// What the whole process may take.
static LIMIT: AtomicUsize = AtomicUsize::new(usize::MAX);
/// The most bytes of large blocks that the heap may have.
static CAP: AtomicUsize = AtomicUsize::new(usize::MAX);
/// The bytes of large blocks: on the heap, in files, and at the most in both together.
static ON_HEAP: AtomicUsize = AtomicUsize::new(0);
static IN_FILES: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

/// What small blocks and stacks need on so many threads: the least heap that a run can have.
pub fn reserve(threads: usize) -> usize {
    (12 + 4 * threads) << 20
}

/// Caps the heap at `bytes`, for a process whose allocator is [`Spilling`].
pub fn cap(bytes: usize, threads: usize) {
    LIMIT.store(bytes, Relaxed);
    // Freed blocks are not all returned to the system at once.
    CAP.store(bytes.saturating_sub(reserve(threads)) / 4 * 3, Relaxed);
    files::prepare();
}

/// The bytes that the run would have taken and the limit, if they were over it.
pub fn excess() -> Option<[usize; 2]> {
    let [peak, limit] = [&PEAK, &LIMIT].map(|bytes| bytes.load(Relaxed));
    (peak > limit).then_some([peak, limit])
}

/// What the process may take: its limit on data, or three quarters of the machine's memory or of
/// any control group's that it is in, which must also hold the pages of its files.
pub fn available() -> usize {
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let limits = group_limit_files(&groups).filter_map(|file| fs::read_to_string(file).ok());
    let limits = limits.filter_map(|limit| limit.trim().parse::<usize>().ok());
    let (machine, data) = files::system_limits();
    data.min(limits.fold(machine, usize::min) / 4 * 3)
}

/// From `/proc/self/cgroup`, the files with the memory limits of our groups and their ancestors.
fn group_limit_files(groups: &str) -> impl Iterator<Item = String> {
    let groups =
        groups.lines().filter_map(|line| match line.split_once(':')?.1.split_once(':')? {
            ("", group) => Some(("", group, "memory.max")),
            ("memory", group) => Some(("/memory", group, "memory.limit_in_bytes")),
            _ => None,
        });
    groups.flat_map(|(mount, group, file)| {
        let ancestors = std::path::Path::new(group).ancestors();
        ancestors.map(move |group| format!("/sys/fs/cgroup{mount}{}", group.join(file).display()))
    })
}

/// The system's allocator, until `cap` is reached.
pub struct Spilling;

/// What is asked of the system for a large block, header included.
#[inline]
fn with_header(layout: Layout) -> Option<Layout> {
    let is_large = layout.size() >= LARGE && layout.align() <= HEADER;
    is_large.then(|| Layout::from_size_align(layout.size() + HEADER, layout.align()).ok())?
}

/// Counts `bytes` more on the heap, if they fit.
fn fits(bytes: usize) -> bool {
    let cap = CAP.load(Relaxed);
    ON_HEAP
        .fetch_update(Relaxed, Relaxed, |now| now.checked_add(bytes).filter(|&total| total <= cap))
        .is_ok()
}

impl Spilling {
    /// `allocate` is the system's way, zeroed or not. A new file is all zeros.
    #[inline(never)]
    fn large(whole: Layout, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
        let mut block = std::ptr::null_mut();
        let mut is_in_file = !fits(whole.size());
        if is_in_file {
            block = files::map(whole.size());
            is_in_file = !block.is_null();
            // With no room on the disk, the heap is still worth a try.
            let count = if is_in_file { &IN_FILES } else { &ON_HEAP };
            count.fetch_add(whole.size(), Relaxed);
            PEAK.fetch_max(IN_FILES.load(Relaxed) + ON_HEAP.load(Relaxed), Relaxed);
        }
        if !is_in_file {
            block = allocate();
        }
        if block.is_null() {
            ON_HEAP.fetch_sub(whole.size(), Relaxed);
            return block;
        }
        // SAFETY: the block has more than `HEADER` bytes.
        unsafe {
            block.write(is_in_file.into());
            block.add(HEADER)
        }
    }
}

// SAFETY: a block is large or not by its layout alone, so it is freed as it was made. A large one
// starts `HEADER` bytes, a multiple of its alignment, into a system block or a page-aligned map.
unsafe impl GlobalAlloc for Spilling {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        match with_header(layout) {
            None => unsafe { System.alloc(layout) },
            Some(whole) => Self::large(whole, || unsafe { System.alloc(whole) }),
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        match with_header(layout) {
            None => unsafe { System.alloc_zeroed(layout) },
            Some(whole) => Self::large(whole, || unsafe { System.alloc_zeroed(whole) }),
        }
    }

    #[inline]
    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        unsafe {
            let Some(whole) = with_header(layout) else { return System.dealloc(start, layout) };
            let block = start.sub(HEADER);
            if block.read() == 0 {
                ON_HEAP.fetch_sub(whole.size(), Relaxed);
                System.dealloc(block, whole);
            } else {
                IN_FILES.fetch_sub(whole.size(), Relaxed);
                files::unmap(block, whole.size());
            }
        }
    }

    #[inline]
    unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            let new = Layout::from_size_align_unchecked(size, layout.align());
            match (with_header(layout), with_header(new)) {
                (None, None) => return System.realloc(start, layout, size),
                // The system can grow a large block without copying it.
                (Some(old), Some(whole)) if start.sub(HEADER).read() == 0 && fits(whole.size()) => {
                    let block = System.realloc(start.sub(HEADER), old, whole.size());
                    ON_HEAP.fetch_sub(if block.is_null() { whole } else { old }.size(), Relaxed);
                    return if block.is_null() { block } else { block.add(HEADER) };
                }
                _ => {}
            }
            let moved = self.alloc(new);
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(start, size.min(layout.size()));
                self.dealloc(start, layout);
            }
            moved
        }
    }
}

/// System calls alone, since an allocator cannot allocate.
#[cfg(target_os = "linux")]
mod files {
    use std::{os::unix::ffi::OsStringExt, ptr::null_mut, sync::OnceLock};

    /// The path for `mkstemp`, with its closing zero.
    static TEMPLATE: OnceLock<Vec<u8>> = OnceLock::new();

    pub fn prepare() {
        let template = std::env::temp_dir().join(".bayalign-XXXXXX\0");
        let _ = TEMPLATE.set(template.into_os_string().into_vec());
    }

    /// The machine's memory, and the process's limit on data.
    pub fn system_limits() -> (usize, usize) {
        let mut data = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: these only read settings, into a value that outlives the call.
        let [pages, page] = unsafe {
            libc::getrlimit(libc::RLIMIT_DATA, &mut data);
            [libc::_SC_PHYS_PAGES, libc::_SC_PAGESIZE].map(|name| libc::sysconf(name) as usize)
        };
        (pages.saturating_mul(page), data.rlim_cur.try_into().unwrap_or(usize::MAX))
    }

    /// Null on failure.
    pub fn map(bytes: usize) -> *mut u8 {
        let mut path = [0u8; 4096];
        let Some(template) = TEMPLATE.get().filter(|template| template.len() <= path.len()) else {
            return null_mut();
        };
        path[..template.len()].copy_from_slice(template);
        // SAFETY: `path` ends with a zero, and the descriptor is ours alone.
        unsafe {
            let file = libc::mkstemp(path.as_mut_ptr().cast());
            if file < 0 {
                return null_mut();
            }
            libc::unlink(path.as_ptr().cast());
            // Taking the room now turns a full disk into a failure here, not a signal later.
            let block = match libc::posix_fallocate(file, 0, bytes as libc::off_t) {
                0 => libc::mmap(
                    null_mut(),
                    bytes,
                    libc::PROT_READ | libc::PROT_WRITE,
                    libc::MAP_SHARED,
                    file,
                    0,
                ),
                _ => libc::MAP_FAILED,
            };
            libc::close(file);
            if block == libc::MAP_FAILED { null_mut() } else { block.cast() }
        }
    }

    /// `block` must come from [`map`] with the same `bytes`.
    pub unsafe fn unmap(block: *mut u8, bytes: usize) {
        unsafe { libc::munmap(block.cast(), bytes) };
    }
}

/// Other systems keep everything on the heap, and swap it themselves.
#[cfg(not(target_os = "linux"))]
mod files {
    pub fn prepare() {}

    pub fn system_limits() -> (usize, usize) {
        (usize::MAX, usize::MAX)
    }

    pub fn map(_: usize) -> *mut u8 {
        std::ptr::null_mut()
    }

    pub unsafe fn unmap(_: *mut u8, _: usize) {}
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn blocks_keep_their_bytes_between_the_heap_and_files() {
        cap(reserve(1) + 4 * LARGE, 1);
        let sizes = [100, LARGE, 2 * LARGE, 9 * LARGE, 12 * LARGE, LARGE + 1, 200];
        for align in [1, 64] {
            let layout = |size| Layout::from_size_align(size, align).unwrap();
            unsafe {
                let mut block = Spilling.alloc_zeroed(layout(sizes[0]));
                block.write_bytes(7, sizes[0]);
                for pair in sizes.windows(2) {
                    block = Spilling.realloc(block, layout(pair[0]), pair[1]);
                    let kept = std::slice::from_raw_parts(block, pair[0].min(pair[1]));
                    assert!(
                        kept.iter().all(|&byte| byte == 7) && block.addr().is_multiple_of(align)
                    );
                    assert!(ON_HEAP.load(Relaxed) <= 3 * LARGE);
                    block.write_bytes(7, pair[1]);
                }
                Spilling.dealloc(block, layout(200));
            }
        }
        assert!(PEAK.load(Relaxed) >= 21 * LARGE);
        assert_eq!([&ON_HEAP, &IN_FILES].map(|count| count.load(Relaxed)), [0, 0]);
    }

    #[test]
    fn limits_are_sought_in_every_ancestor_of_either_kind_of_group() {
        let files = Vec::from_iter(group_limit_files("5:cpu:/x\n4:memory:/\n0::/slurm/job\n"));
        let expected = [
            "memory/memory.limit_in_bytes",
            "slurm/job/memory.max",
            "slurm/memory.max",
            "memory.max",
        ];
        assert_eq!(files, expected.map(|file| format!("/sys/fs/cgroup/{file}")));
    }
}
