//! Hints for loops that read all over more memory than the processor's cache holds.

/// Tables of up to about this many entries stay in the cache, so hints only cost time.
pub const CACHED: usize = 1 << 18;

/// Rows are prefetched this far ahead.
pub const AHEAD: usize = 8;

/// Starts to bring `item` into the cache.
#[inline(always)]
pub fn prefetch<T>(item: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every such processor has the instruction, which changes nothing and takes any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(item.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}
