//! Numbers labels in order of first appearance.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{TextError, make_room, too_large};

/// Labels are looked up this many at a time, so that their cache misses overlap.
pub const BATCH: usize = 1024;

/// A short label and its length, which spares a look-up a second cache miss. A long label has the
/// length `LONG` and its own number among the long ones.
type Key = [u8; 12];
const LONG: u8 = u8::MAX;

#[derive(Default)]
pub struct Places {
    pub names: Vec<String>,
    /// Open addressing, at most half full. A key of zeros marks a free slot, as no label is empty.
    slots: Vec<(Key, u32)>,
    pending: Vec<Key>,
    long_numbers: FxHashMap<Box<[u8]>, u32>,
    long_names: Vec<String>,
}

/// The slot where the search for `key` begins, among a power of two.
fn home(key: &Key, slots: usize) -> usize {
    FxBuildHasher.hash_one(key) as usize & (slots - 1)
}

/// The slot that holds `key`, or the free one where it belongs.
fn find(slots: &[(Key, u32)], key: &Key) -> usize {
    let mut at = home(key, slots.len());
    while slots[at].0 != *key && slots[at].0[11] != 0 {
        at = (at + 1) & (slots.len() - 1);
    }
    at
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

    /// Appends the numbers of the labels noted since the last call.
    pub fn settle(&mut self, ends: &mut Vec<i64>, line: usize) -> Result<(), TextError> {
        let needed = (2 * (self.names.len() + self.pending.len())).next_power_of_two();
        if self.slots.len() < needed {
            let mut slots = Vec::new();
            slots.try_reserve_exact(needed).map_err(|_| too_large(line))?;
            slots.resize(needed, ([0; 12], 0));
            for &slot in self.slots.iter().filter(|slot| slot.0[11] != 0) {
                let at = find(&slots, &slot.0);
                slots[at] = slot;
            }
            self.slots = slots;
        }
        // No branch depends on these loads, so they all miss the cache at once.
        let touched = self.pending.iter().fold(0, |sum, key| sum ^ self.slots[home(key, self.slots.len())].1);
        std::hint::black_box(touched);
        for key in self.pending.drain(..) {
            make_room(ends, line)?;
            let at = find(&self.slots, &key);
            if self.slots[at].0[11] == 0 {
                make_room(&mut self.names, line)?;
                self.slots[at] = (key, self.names.len() as u32);
                self.names.push(match key {
                    [a, b, c, d, .., LONG] => {
                        std::mem::take(&mut self.long_names[u32::from_le_bytes([a, b, c, d]) as usize])
                    }
                    [.., len] => String::from_utf8_lossy(&key[..len.into()]).into_owned(),
                });
            }
            ends.push(self.slots[at].1.into());
        }
        Ok(())
    }
}
