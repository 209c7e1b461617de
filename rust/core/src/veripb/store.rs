//! What all texts of one proof share: its variables, a folder for temporary files, and the first I/O error.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use parking_lot::Mutex;

use super::Literal;
use crate::sat::{ProofOptions, Sat};

pub struct Store {
    pub(super) vertices: Literal,
    last_variable: AtomicI64,
    folder: PathBuf,
    error: Mutex<Option<io::Error>>,
    sat_options: OnceLock<Option<ProofOptions>>,
}

impl Store {
    pub fn new(vertices: usize, folder: PathBuf) -> Self {
        Self {
            vertices: vertices as Literal,
            last_variable: (vertices as Literal).into(),
            folder,
            error: None.into(),
            sat_options: OnceLock::new(),
        }
    }

    /// Makes a new SAT solver keep its learnt clauses for the proof.
    pub fn prepare(&self, sat: &mut Sat) {
        let options = self.sat_options.get_or_init(|| self.noting(ProofOptions::new(&self.folder)));
        options.iter().for_each(|options| _ = self.noting(sat.keep_learnt(options)));
    }

    pub fn fresh_variable(&self) -> Literal {
        self.last_variable.fetch_add(1, Relaxed) + 1
    }

    /// Keeps the first error, after which the proof is void.
    pub fn noting<T>(&self, outcome: io::Result<T>) -> Option<T> {
        outcome.map_err(|error| _ = self.error.lock().get_or_insert(error)).ok()
    }

    pub fn has_failed(&self) -> bool {
        self.error.lock().is_some()
    }

    pub fn take_error(&self) -> Option<io::Error> {
        self.error.lock().take()
    }
}

/// An anonymous temporary file, which disappears when it is dropped or the process is killed.
pub struct Spill {
    file: File,
    pub len: u64,
}

impl Spill {
    pub fn new(store: &Store) -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile_in(&store.folder)?, len: 0 })
    }

    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.len += bytes.len() as u64;
        self.file.write_all(bytes)
    }

    pub fn copy_to(&self, out: &mut impl Write) -> io::Result<()> {
        (&self.file).seek(SeekFrom::Start(0))?;
        io::copy(&mut (&self.file).take(self.len), out).map(drop)
    }

    pub fn copied(&self, store: &Store) -> io::Result<Self> {
        let mut copy = Self { len: self.len, ..Self::new(store)? };
        self.copy_to(&mut copy.file).map(|()| copy)
    }
}
