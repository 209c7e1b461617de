//! Bitsets as slices of words. All is inlined, so that a word count known to the caller unrolls.

#[inline(always)]
pub fn has(bits: &[u64], at: u32) -> bool {
    bits[at as usize / 64] >> (at % 64) & 1 == 1
}

#[inline(always)]
pub fn insert(bits: &mut [u64], at: u32) {
    bits[at as usize / 64] |= 1 << (at % 64);
}

#[inline(always)]
pub fn remove(bits: &mut [u64], at: u32) {
    bits[at as usize / 64] &= !(1 << (at % 64));
}

#[inline(always)]
pub fn subtract(bits: &mut [u64], other: &[u64]) {
    for i in 0..bits.len() {
        bits[i] &= !other[i];
    }
}

#[inline(always)]
pub fn count(bits: &[u64]) -> u32 {
    count_common(bits, bits)
}

#[inline(always)]
pub fn count_common(bits: &[u64], other: &[u64]) -> u32 {
    let mut total = 0;
    for i in 0..bits.len() {
        total += (bits[i] & other[i]).count_ones();
    }
    total
}

/// `words` words with the first `len` bits set.
pub fn full(len: usize, words: usize) -> Vec<u64> {
    (0..words).map(|word| low_bits(len.saturating_sub(64 * word))).collect()
}

/// A word with its lowest `len` bits set.
#[inline(always)]
pub fn low_bits(len: usize) -> u64 {
    if len >= 64 { !0 } else { (1 << len) - 1 }
}

/// The positions of the set bits, ascending.
#[inline(always)]
pub fn ones(bits: &[u64]) -> Ones<'_> {
    Ones { bits, word: bits.first().copied().unwrap_or(0), at: 0 }
}

/// An iterator over the positions of the set bits.
pub struct Ones<'a> {
    bits: &'a [u64],
    word: u64,
    at: usize,
}

impl Iterator for Ones<'_> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        while self.word == 0 {
            self.at += 1;
            self.word = *self.bits.get(self.at)?;
        }
        let bit = self.word.trailing_zeros();
        self.word &= self.word - 1;
        Some(self.at as u32 * 64 + bit)
    }
}

/// The positions of the bits set in both, ascending.
#[inline(always)]
pub fn common_ones<'a>(bits: &'a [u64], other: &'a [u64]) -> impl Iterator<Item = u32> + 'a {
    let (mut word, mut next) = (0u64, 0);
    std::iter::from_fn(move || {
        while word == 0 {
            word = bits.get(next)? & other[next];
            next += 1;
        }
        let bit = word.trailing_zeros();
        word &= word - 1;
        Some((next as u32 - 1) * 64 + bit)
    })
}
