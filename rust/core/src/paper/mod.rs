//! The algorithms of Parra Inza, Vakhania, Sigarreta and Hernández Mira (arXiv 2211.07019), for
//! undirected graphs.

pub mod bds;
pub mod dbs;
pub mod shape;
