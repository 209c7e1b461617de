//! The gains of 256 sets, bit-sliced, so that a pick costs one addition for each element that it covers.

// A digit indexes several arrays, and its loops must unroll.
#![allow(clippy::needless_range_loop)]

use crate::util::simd::{Lane, Vector, add};

/// An element's number is a byte, and the last number is for one that no set covers.
pub const MAX_OPEN: usize = 255;
pub const NOBODY: u8 = 255;

const DIGITS: usize = 7;
pub const MAX_GAIN: usize = (1 << DIGITS) - 1;

/// The covering sets of each element.
pub type Columns = [Lane; 256];

/// The positions of each byte's ones, a byte each.
static POSITIONS: [u64; 256] = {
    let (mut table, mut byte) = ([0; 256], 1usize);
    while byte < 256 {
        table[byte] = table[byte & (byte - 1)] << 8 | byte.trailing_zeros() as u64;
        byte += 1;
    }
    table
};

/// Each digit of each number, as a word of zeros or of ones.
static SPREAD: [[u64; DIGITS]; MAX_GAIN + 1] = {
    let (mut table, mut at) = ([[0; DIGITS]; MAX_GAIN + 1], 0);
    while at < DIGITS << DIGITS {
        table[at / DIGITS][at % DIGITS] = (((at / DIGITS) >> (at % DIGITS)) as u64 & 1).wrapping_neg();
        at += 1;
    }
    table
};

pub struct Elements([u8; 256 + 8]);

impl Default for Elements {
    fn default() -> Self {
        Self([0; _])
    }
}

impl Elements {
    /// Lists the ones of `words`, filled up to whole groups of eight. It has no branch to mispredict.
    #[inline(always)]
    pub fn groups(&mut self, words: &[u64]) -> &[[u8; 8]] {
        let (mut len, mut first) = (0, 0u64);
        for word in words {
            for byte in word.to_le_bytes() {
                self.0[len % 256..][..8]
                    .copy_from_slice(&(POSITIONS[usize::from(byte)] + first).to_le_bytes());
                len += byte.count_ones() as usize;
                first = first.wrapping_add(0x0808_0808_0808_0808);
            }
        }
        self.0[len..len + 8].fill(NOBODY);
        &self.0.as_chunks().0[..len.div_ceil(8)]
    }
}

/// Which sets are allowed, and how far each one's gain is below [`MAX_GAIN`].
#[derive(Clone, Copy, Default)]
pub struct Block {
    pub allowed: Lane,
    deficits: [Lane; DIGITS],
}

impl Block {
    #[inline(always)]
    pub fn new<V: Vector>(allowed: Lane, columns: &Columns, open: &[[u8; 8]]) -> Self {
        let gains = Self::default().after::<V>(columns, open).deficits;
        Self { allowed, deficits: gains.map(|digit| Lane(digit.0.map(|word| !word))) }
    }

    /// The block after the elements `covered` have been covered. It adds with carry-save adders (Harley and Seal).
    #[inline(always)]
    pub fn after<V: Vector>(&self, columns: &Columns, covered: &[[u8; 8]]) -> Self {
        let mut digits = [V::splat(0); DIGITS];
        for digit in 0..DIGITS {
            digits[digit] = V::load(&self.deficits[digit]);
        }
        for group in covered {
            let (mut twos, mut fours) = ([V::splat(0); 2], [V::splat(0); 2]);
            for half in 0..2 {
                for pair in 0..2 {
                    let (a, b) = (group[4 * half + 2 * pair], group[4 * half + 2 * pair + 1]);
                    (digits[0], twos[pair]) =
                        add(V::load(&columns[usize::from(a)]), V::load(&columns[usize::from(b)]), digits[0]);
                }
                (digits[1], fours[half]) = add(twos[0], twos[1], digits[1]);
            }
            let mut carry;
            (digits[2], carry) = add(fours[0], fours[1], digits[2]);
            for digit in &mut digits[3..] {
                (*digit, carry) = (digit.xor(carry), digit.and(carry));
            }
        }
        let mut block = Self { allowed: self.allowed, ..Self::default() };
        for digit in 0..DIGITS {
            block.deficits[digit] = digits[digit].store();
        }
        block
    }

    /// The highest gain of an allowed set.
    #[inline(always)]
    pub fn best_gain<V: Vector>(&self) -> usize {
        let (mut leading, mut best) = (V::load(&self.allowed), 0);
        for digit in (0..DIGITS).rev() {
            let ahead = leading.xor(leading.and(V::load(&self.deficits[digit])));
            let is_tie = ahead.is_zero();
            leading = ahead.or(leading.and(V::splat(u64::from(is_tie).wrapping_neg())));
            best += usize::from(!is_tie) << digit;
        }
        best
    }

    /// The allowed sets that gain `least` or more: adding that to their deficits leaves no carry.
    #[inline(always)]
    pub fn gaining<V: Vector>(&self, least: usize) -> V {
        let (mut carry, bits) = (V::splat(0), &SPREAD[least.min(MAX_GAIN)]);
        for digit in 0..DIGITS {
            let (deficit, bit) = (V::load(&self.deficits[digit]), V::splat(bits[digit]));
            carry = deficit.and(bit).or(deficit.or(bit).and(carry));
        }
        let allowed = V::load(&self.allowed);
        allowed.xor(allowed.and(carry))
    }
}
