//! Numbers labels in order of first appearance.

use rustc_hash::FxHashMap;

use super::{TextError, make_room};

/// Labels are looked up this many at a time, so that their cache misses overlap.
pub const BATCH: usize = 1024;

/// A short label and its length, which spares a look-up a second cache miss. A long label has the
/// length `LONG` and its own number among the long ones.
type Key = [u8; 12];
const LONG: u8 = u8::MAX;

#[derive(Default)]
pub struct Places {
    pub names: Vec<String>,
    places: FxHashMap<Key, u32>,
    pending: Vec<Key>,
    long_numbers: FxHashMap<Box<[u8]>, u32>,
    long_names: Vec<String>,
}

impl Places {
    pub fn note(&mut self, name: &[u8]) {
        let mut key = [0; 12];
        if name.len() < key.len() {
            key[..name.len()].copy_from_slice(name);
            key[11] = name.len() as u8;
        } else {
            let number = self.long_numbers.get(name).copied().unwrap_or_else(|| {
                self.long_numbers.insert(name.into(), self.long_names.len() as u32);
                self.long_names.push(String::from_utf8_lossy(name).into_owned());
                self.long_names.len() as u32 - 1
            });
            key[..4].copy_from_slice(&number.to_le_bytes());
            key[11] = LONG;
        }
        self.pending.push(key);
    }

    pub fn pending(&self) -> usize {
        self.pending.len()
    }

    /// Appends the places of the labels noted since the last call.
    pub fn settle(&mut self, ends: &mut Vec<i64>, line: usize) -> Result<(), TextError> {
        for key in self.pending.drain(..) {
            make_room(ends, line)?;
            let place = self.places.get(&key).copied().unwrap_or_else(|| {
                self.places.insert(key, self.names.len() as u32);
                self.names.push(match key {
                    [a, b, c, d, .., LONG] => {
                        std::mem::take(&mut self.long_names[u32::from_le_bytes([a, b, c, d]) as usize])
                    }
                    [.., len] => String::from_utf8_lossy(&key[..len.into()]).into_owned(),
                });
                self.names.len() as u32 - 1
            });
            ends.push(place.into());
        }
        Ok(())
    }
}
