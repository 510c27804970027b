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
