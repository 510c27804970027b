//! Help for loops that wait on memory.

/// Starts loading `items[index]` into the cache. An index out of bounds is harmless.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    // SAFETY: a prefetch is a hint. It reads nothing and cannot fault, whatever the address, and
    // every x86-64 processor has it. `docs/benchmarks.md` gives the gain.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// How many items ahead of its use an address is prefetched.
pub const LOOKAHEAD: usize = 16;

/// An empty array with room for `capacity` items that will be read in random order. On Linux it
/// asks for huge pages, with which a large array needs far fewer address translations.
#[allow(unsafe_code)]
pub fn scattered_array<T>(capacity: usize) -> Result<Vec<T>, std::collections::TryReserveError> {
    let mut array: Vec<T> = Vec::new();
    array.try_reserve_exact(capacity)?;
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = array.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let length = (capacity * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if length > 0 {
            // SAFETY: the range lies inside the array's allocation, and this advice changes how it
            // is mapped, never what it holds. A refusal is harmless. `docs/benchmarks.md` gives the
            // gain.
            unsafe {
                libc::madvise(start.wrapping_add(skipped).cast(), length, libc::MADV_HUGEPAGE)
            };
        }
    }
    Ok(array)
}
