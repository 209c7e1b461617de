//! Data structures and system calls that know nothing of covering problems.

pub(crate) mod bits;
pub(crate) mod csr;
pub(crate) mod index_set;
pub(crate) mod indices;
pub mod memory;
pub(crate) mod prefetch;
pub mod simd;
pub mod traversal;
#[cfg(test)]
pub(crate) mod work_count;
