//! A tournament tree, which finds the least of many keys that change often.

/// A binary tree in which each node holds the least key below it.
pub struct Tournament {
    leaves: usize,
    keys: Vec<u64>,
}

impl Tournament {
    pub const ABSENT: u64 = u64::MAX;

    pub fn new(len: usize) -> Self {
        let leaves = len.next_power_of_two();
        Self { leaves, keys: vec![Self::ABSENT; 2 * leaves] }
    }

    #[inline]
    pub fn set(&mut self, at: u32, mut key: u64) {
        let mut node = self.leaves + at as usize;
        while node > 0 && self.keys[node] != key {
            self.keys[node] = key;
            key = key.min(self.keys[node ^ 1]);
            node /= 2;
        }
    }

    /// The place and value of the least key.
    #[inline]
    pub fn least(&self) -> Option<(u32, u64)> {
        let (mut node, key) = (1, self.keys[1]);
        while node < self.leaves {
            node = 2 * node + usize::from(self.keys[2 * node] != key);
        }
        (key != Self::ABSENT).then_some(((node - self.leaves) as u32, key))
    }
}
