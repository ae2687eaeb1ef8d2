//! Hints to the processor and the system about memory.

/// Starts to bring `item` into the cache.
#[inline(always)]
pub fn prefetch<T>(item: &T) {
    prefetch_at(std::slice::from_ref(item), 0);
}

/// The same for `items[index]`, which need not exist.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch_at<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has the instruction, and it neither faults nor changes memory.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(items.as_ptr().wrapping_add(index).cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: as above.
    unsafe {
        let address = items.as_ptr().wrapping_add(index);
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = (items, index);
}

/// Returns freed memory to the system, which glibc would keep for the rest of the run.
#[allow(unsafe_code)]
pub fn release_freed() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it touches no block that is in use.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Asks for huge pages under `items`. This is only advice, and the system may refuse it.
#[allow(unsafe_code)]
pub fn prefer_huge_pages<T>(items: &[T]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let pages = whole_pages(items, HUGE_PAGE);
        if !pages.is_empty() {
            // SAFETY: the pages lie within `items`, and keep their bytes.
            unsafe { libc::madvise(pages.cast_mut().cast(), pages.len(), libc::MADV_HUGEPAGE) };
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = items;
}

/// The pages of `page_size` bytes that lie wholly within `items`.
#[cfg(target_os = "linux")]
pub fn whole_pages<T>(items: &[T], page_size: usize) -> *const [u8] {
    let start = items.as_ptr().cast::<u8>();
    let skipped = start.align_offset(page_size);
    let len = size_of_val(items).saturating_sub(skipped) / page_size * page_size;
    std::ptr::slice_from_raw_parts(start.wrapping_add(skipped), len)
}
