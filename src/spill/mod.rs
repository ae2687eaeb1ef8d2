//! An allocator that caps the heap. Past the cap, large blocks lie in unlinked temporary files,
//! whose pages the system can write out and drop. No result depends on where a block lies.
#![allow(unsafe_code)]

mod limits;
#[cfg_attr(not(target_os = "linux"), path = "elsewhere.rs")]
mod system;

use std::{
    alloc::{GlobalAlloc, Layout, System},
    cell::Cell,
    io::ErrorKind,
    ptr::null_mut,
    sync::{
        OnceLock,
        atomic::{AtomicBool, AtomicIsize, AtomicUsize, Ordering::Relaxed},
    },
};

pub use self::{
    limits::{Limit, Source},
    system::{are_files_in_memory, lacks_room_for},
};

/// Only a block of this size can lie in a file.
const LARGE: usize = 1 << 15;
/// Precedes a large block, and says whether it is in a file. It is also the most alignment served.
const HEADER: usize = 64;
/// A thread tells the others of its small blocks once they have changed by so many bytes.
const SMALL_STEP: isize = 1 << 16;

static PLAN: OnceLock<Plan> = OnceLock::new();
static LISTENER: OnceLock<fn(Event)> = OnceLock::new();
/// The bytes on the heap, in large blocks and in small ones.
static LARGE_BYTES: AtomicUsize = AtomicUsize::new(0);
static SMALL_BYTES: AtomicIsize = AtomicIsize::new(0);
static HAS_SPILLED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// What this thread has yet to add to `SMALL_BYTES`.
    static UNTOLD_BYTES: Cell<isize> = const { Cell::new(0) };
}

/// How the heap is kept under its limit.
struct Plan {
    limit: Limit,
    reserve: usize,
    /// A file on a tmpfs counts against a control group as the heap does.
    files_help: bool,
}

/// What the allocator tells the command.
#[derive(Clone, Copy)]
pub enum Event {
    /// The first block has gone to a file.
    Spilled(Limit),
    /// The system has refused memory.
    Refused,
    /// The run needs more than its limit, and perhaps a file could not be made for this reason.
    Exceeded(Limit, Option<ErrorKind>),
}

/// `listener` must not allocate. It ends the process on any event but [`Event::Spilled`].
pub fn listen(listener: fn(Event)) {
    let _ = LISTENER.set(listener);
    if system::address_space_limit().is_some_and(|bytes| bytes < 1 << 30) {
        system::share_one_heap();
    }
}

fn tell(event: Event) {
    LISTENER.get().inspect(|listener| listener(event));
}

/// What small blocks and stacks need on so many threads: the least heap that a run can have.
pub fn reserve(threads: usize) -> usize {
    (12 + 4 * threads) << 20
}

/// Caps the heap, for a process whose allocator is [`Spilling`].
pub fn cap(limit: Limit, threads: usize) {
    if system::CAN_SPILL {
        system::prepare();
        let files_help = limit.source != Source::ControlGroup || !are_files_in_memory();
        let _ = PLAN.set(Plan { limit, reserve: reserve(threads), files_help });
    }
}

impl Plan {
    /// The most bytes of large blocks that the heap may have.
    fn room(&self) -> usize {
        let small = SMALL_BYTES.load(Relaxed).max(0) as usize;
        let free = self.limit.bytes.saturating_sub(self.reserve.max(small + self.reserve / 2));
        // Freed blocks are not all returned to the system at once.
        if self.files_help { free / 4 * 3 } else { free }
    }

    /// The system enforces some limits itself, and may yet serve a run that is over the others.
    fn is_ours_to_keep(&self) -> bool {
        matches!(self.limit.source, Source::User | Source::ControlGroup)
    }
}

/// Counts `bytes` more of large blocks on the heap, if they fit.
fn fits(bytes: usize) -> bool {
    let room = PLAN.get().map_or(usize::MAX, Plan::room);
    let add = |now: usize| now.checked_add(bytes).filter(|&total| total <= room);
    LARGE_BYTES.fetch_update(Relaxed, Relaxed, add).is_ok()
}

#[inline]
fn count_small(bytes: isize) {
    let untold = UNTOLD_BYTES.get() + bytes;
    let is_due = untold.abs() >= SMALL_STEP;
    UNTOLD_BYTES.set(if is_due { 0 } else { untold });
    if is_due {
        tell_of_small(untold);
    }
}

#[cold]
fn tell_of_small(bytes: isize) {
    let small = (SMALL_BYTES.fetch_add(bytes, Relaxed) + bytes).max(0) as usize;
    if let Some(plan) = PLAN.get()
        && plan.is_ours_to_keep()
        && small + LARGE_BYTES.load(Relaxed) > plan.limit.bytes
    {
        tell(Event::Exceeded(plan.limit, None));
    }
}

/// A block in a file, or `None` if the heap is still worth a try. `refusing` is the system's limit,
/// if that was met before the cap.
#[cold]
fn spill(bytes: usize, refusing: Option<Limit>) -> Option<*mut u8> {
    let plan = PLAN.get()?;
    let outcome = if plan.files_help { system::map(bytes) } else { Err(ErrorKind::Unsupported) };
    match outcome {
        Ok(_) if !HAS_SPILLED.swap(true, Relaxed) => {
            tell(Event::Spilled(refusing.unwrap_or(plan.limit)))
        }
        Err(ErrorKind::OutOfMemory) => tell(Event::Refused),
        Err(cause) if plan.is_ours_to_keep() => tell(Event::Exceeded(plan.limit, Some(cause))),
        _ => {}
    }
    outcome.ok()
}

#[inline]
fn or_refused(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        tell(Event::Refused);
    }
    block
}

/// The system's allocator, until the cap is reached.
pub struct Spilling;

/// What is asked of the system for a large block, header included.
#[inline]
fn with_header(layout: Layout) -> Option<Layout> {
    let is_large = layout.size() >= LARGE && layout.align() <= HEADER;
    is_large.then(|| Layout::from_size_align(layout.size() + HEADER, layout.align()).ok())?
}

impl Spilling {
    /// `allocate` is the system's way, zeroed or not.
    #[inline]
    fn block(layout: Layout, allocate: impl Fn(Layout) -> *mut u8) -> *mut u8 {
        or_refused(match with_header(layout) {
            Some(whole) => Self::large(whole, &allocate),
            None => {
                count_small(layout.size() as isize);
                allocate(layout)
            }
        })
    }

    /// A new file is all zeros.
    #[inline(never)]
    fn large(whole: Layout, allocate: &dyn Fn(Layout) -> *mut u8) -> *mut u8 {
        let size = whole.size();
        let on_heap = || {
            let block = allocate(whole);
            if block.is_null() {
                LARGE_BYTES.fetch_sub(size, Relaxed);
            }
            (!block.is_null()).then_some((block, false))
        };
        let in_file = |refusing| spill(size, refusing).map(|block| (block, true));
        let found = if fits(size) {
            on_heap().or_else(|| in_file(Limit::of_process()))
        } else {
            in_file(None).or_else(|| {
                LARGE_BYTES.fetch_add(size, Relaxed);
                on_heap()
            })
        };
        // SAFETY: the block has more than `HEADER` bytes.
        found.map_or(null_mut(), |(block, is_in_file)| unsafe {
            block.write(is_in_file.into());
            block.add(HEADER)
        })
    }
}

// SAFETY: a block is large or not by its layout alone, so it is freed as it was made. A large one
// starts `HEADER` bytes, a multiple of its alignment, into a system block or a page-aligned map.
unsafe impl GlobalAlloc for Spilling {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        Self::block(layout, |layout| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        Self::block(layout, |layout| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        unsafe {
            let Some(whole) = with_header(layout) else {
                count_small(-(layout.size() as isize));
                return System.dealloc(start, layout);
            };
            let block = start.sub(HEADER);
            if block.read() == 0 {
                LARGE_BYTES.fetch_sub(whole.size(), Relaxed);
                System.dealloc(block, whole);
            } else {
                system::unmap(block, whole.size());
            }
        }
    }

    #[inline]
    unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            let new = Layout::from_size_align_unchecked(size, layout.align());
            match (with_header(layout), with_header(new)) {
                (None, None) => {
                    count_small(size as isize - layout.size() as isize);
                    return or_refused(System.realloc(start, layout, size));
                }
                // The system can grow a large block without copying it.
                (Some(old), Some(whole)) if start.sub(HEADER).read() == 0 && fits(whole.size()) => {
                    let block = System.realloc(start.sub(HEADER), old, whole.size());
                    let gone = if block.is_null() { whole } else { old };
                    LARGE_BYTES.fetch_sub(gone.size(), Relaxed);
                    if !block.is_null() {
                        return block.add(HEADER);
                    }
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

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn blocks_keep_their_bytes_between_the_heap_and_files() {
        cap(Limit { bytes: reserve(1) + 4 * LARGE, source: Source::User }, 1);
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
                    assert!(LARGE_BYTES.load(Relaxed) <= 3 * LARGE);
                    block.write_bytes(7, pair[1]);
                }
                Spilling.dealloc(block, layout(200));
            }
        }
        assert!(HAS_SPILLED.load(Relaxed));
        assert_eq!((LARGE_BYTES.load(Relaxed), UNTOLD_BYTES.get()), (0, 0));
    }
}
