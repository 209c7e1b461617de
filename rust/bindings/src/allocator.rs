//! mimalloc for all but large blocks, which are mapped on their own.
//!
//! mimalloc never gives address space back, and takes it a gigabyte at a time. Under `ulimit -v` that
//! would starve NumPy, and hide from [`domset_core::util::memory`] how much is left.

use std::alloc::{GlobalAlloc, Layout};
use std::ffi::c_void;
use std::sync::Once;

use mimalloc::MiMalloc;

const LARGE: usize = 16 << 20;
const PAGE: usize = 4096;

/// mimalloc's `mi_option_arena_reserve`, which counts in KiB.
const ARENA_OPTION: i32 = 23;
const ARENA_KIB: std::ffi::c_long = 64 << 10;

pub struct Allocator;

fn is_large(layout: Layout) -> bool {
    layout.size() >= LARGE && layout.align() <= PAGE
}

fn small() -> MiMalloc {
    static CONFIGURED: Once = Once::new();
    // SAFETY: it only stores a number, before mimalloc is first used.
    CONFIGURED.call_once(|| unsafe { libmimalloc_sys::mi_option_set(ARENA_OPTION, ARENA_KIB) });
    MiMalloc
}

/// Asks for huge pages, which the random access of large graphs needs.
fn mapped(block: *mut c_void, size: usize) -> *mut u8 {
    if block == libc::MAP_FAILED {
        return std::ptr::null_mut();
    }
    // SAFETY: the advice changes no content, and is about a mapping that was just made.
    unsafe { libc::madvise(block, size, libc::MADV_HUGEPAGE) };
    block.cast()
}

fn map(size: usize) -> *mut u8 {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new anonymous mapping touches nothing that exists. It is zeroed, and starts on a page.
    mapped(unsafe { libc::mmap(std::ptr::null_mut(), size, access, kind, -1, 0) }, size)
}

// SAFETY: a block's layout alone says who made it, and callers give the same layout to free it. Each call
// passes on what `GlobalAlloc` was promised.
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_large(layout) { map(layout.size()) } else { unsafe { small().alloc(layout) } }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if is_large(layout) { map(layout.size()) } else { unsafe { small().alloc_zeroed(layout) } }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if is_large(layout) {
            unsafe { libc::munmap(block.cast(), layout.size()) };
        } else {
            unsafe { MiMalloc.dealloc(block, layout) }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe {
            let grown = Layout::from_size_align_unchecked(size, layout.align());
            match (is_large(layout), is_large(grown)) {
                (false, false) => MiMalloc.realloc(block, layout, size),
                (true, true) => {
                    mapped(libc::mremap(block.cast(), layout.size(), size, libc::MREMAP_MAYMOVE), size)
                }
                _ => {
                    let moved = self.alloc(grown);
                    if !moved.is_null() {
                        moved.copy_from_nonoverlapping(block, layout.size().min(size));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}
