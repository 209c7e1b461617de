//! 256-bit vectors: a portable form, and AVX2 chosen at run time.

/// 256 bits in memory.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Lane(pub [u64; 4]);

pub trait Vector: Copy {
    fn load(lane: &Lane) -> Self;
    fn store(self) -> Lane;
    fn splat(word: u64) -> Self;
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    /// Shifts each word on its own.
    fn shift_up(self, by: u32) -> Self;
    fn shift_down(self, by: u32) -> Self;
    /// Adds each word on its own, wrapping.
    fn plus(self, other: Self) -> Self;
    /// The number of set bits in each word.
    fn ones(self) -> Self;
    /// The top bit of each word, as four bits.
    fn tops(self) -> u32;
    fn is_zero(self) -> bool;
    /// As sixteen 16-bit numbers: adds `value`, saturating, to those whose bit is set in that `quarter` of `word`.
    fn plus_where(self, word: u64, quarter: u16, value: u16) -> Self;
}

/// Work that is compiled once for each instruction set. `run` must be `#[inline(always)]`.
pub trait VectorKernel {
    type Output;
    fn run<V: Vector>(self) -> Self::Output;
}

/// The instruction set to use. It is vectorised only if the CPU said that it can be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Isa {
    avx2: bool,
}

impl Isa {
    pub const PORTABLE: Self = Self { avx2: false };

    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        let avx2 = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("popcnt")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2");
        #[cfg(not(target_arch = "x86_64"))]
        let avx2 = false;
        Self { avx2 }
    }

    pub fn name(self) -> &'static str {
        if self.avx2 { "avx2" } else { "portable" }
    }

    pub(crate) fn run<K: VectorKernel>(self, kernel: K) -> K::Output {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            // SAFETY: only `detect` sets the flag, after finding every feature that `run` enables.
            return unsafe { avx2::run(kernel) };
        }
        kernel.run::<Lane>()
    }
}

const BITS: [u16; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768];

impl Lane {
    #[inline(always)]
    fn shorts(self) -> [u16; 16] {
        bytemuck::cast(self.0)
    }

    #[inline(always)]
    fn of_shorts(shorts: [u16; 16]) -> Self {
        Self(bytemuck::cast(shorts))
    }

    #[inline(always)]
    fn zip(self, other: Self, op: impl Fn(u64, u64) -> u64) -> Self {
        let (a, b) = (self.0, other.0);
        Self([op(a[0], b[0]), op(a[1], b[1]), op(a[2], b[2]), op(a[3], b[3])])
    }
}

impl Vector for Lane {
    #[inline(always)]
    fn load(lane: &Lane) -> Self {
        *lane
    }
    #[inline(always)]
    fn store(self) -> Lane {
        self
    }
    #[inline(always)]
    fn splat(word: u64) -> Self {
        Self([word; 4])
    }
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self.zip(other, |a, b| a & b)
    }
    #[inline(always)]
    fn or(self, other: Self) -> Self {
        self.zip(other, |a, b| a | b)
    }
    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        self.zip(other, |a, b| a ^ b)
    }
    #[inline(always)]
    fn shift_up(self, by: u32) -> Self {
        self.zip(self, |a, _| a << by)
    }
    #[inline(always)]
    fn shift_down(self, by: u32) -> Self {
        self.zip(self, |a, _| a >> by)
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.zip(other, u64::wrapping_add)
    }
    #[inline(always)]
    fn ones(self) -> Self {
        self.zip(self, |a, _| a.count_ones().into())
    }
    #[inline(always)]
    fn tops(self) -> u32 {
        (0..4).fold(0, |tops, word| tops | ((self.0[word] >> 63) as u32) << word)
    }
    #[inline(always)]
    fn is_zero(self) -> bool {
        self.0[0] | self.0[1] | self.0[2] | self.0[3] == 0
    }
    #[inline(always)]
    fn plus_where(self, word: u64, quarter: u16, value: u16) -> Self {
        let (mut sums, part) = (self.shorts(), (word >> (16 * quarter)) as u16);
        for (sum, bit) in sums.iter_mut().zip(BITS) {
            *sum = sum.saturating_add(if part & bit == bit { value } else { 0 });
        }
        Self::of_shorts(sums)
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Lane, Vector, VectorKernel};

    #[inline(never)]
    #[target_feature(enable = "avx2,popcnt,bmi1,bmi2")]
    pub fn run<K: VectorKernel>(kernel: K) -> K::Output {
        kernel.run::<Avx2>()
    }

    #[derive(Clone, Copy)]
    struct Avx2(__m256i);

    // SAFETY, for every block below: the type is private and named by `run` alone, so its methods
    // execute only where AVX2 is present. `Lane` and `__m256i` are both 32 bytes of plain data.
    impl Vector for Avx2 {
        #[inline(always)]
        fn load(lane: &Lane) -> Self {
            Self(unsafe { std::mem::transmute::<Lane, __m256i>(*lane) })
        }
        #[inline(always)]
        fn store(self) -> Lane {
            unsafe { std::mem::transmute::<__m256i, Lane>(self.0) }
        }
        #[inline(always)]
        fn splat(word: u64) -> Self {
            Self(unsafe { _mm256_set1_epi64x(word as i64) })
        }
        #[inline(always)]
        fn and(self, other: Self) -> Self {
            Self(unsafe { _mm256_and_si256(self.0, other.0) })
        }
        #[inline(always)]
        fn or(self, other: Self) -> Self {
            Self(unsafe { _mm256_or_si256(self.0, other.0) })
        }
        #[inline(always)]
        fn xor(self, other: Self) -> Self {
            Self(unsafe { _mm256_xor_si256(self.0, other.0) })
        }
        #[inline(always)]
        fn shift_up(self, by: u32) -> Self {
            Self(unsafe { _mm256_sll_epi64(self.0, _mm_cvtsi32_si128(by as i32)) })
        }
        #[inline(always)]
        fn shift_down(self, by: u32) -> Self {
            Self(unsafe { _mm256_srl_epi64(self.0, _mm_cvtsi32_si128(by as i32)) })
        }
        #[inline(always)]
        fn plus(self, other: Self) -> Self {
            Self(unsafe { _mm256_add_epi64(self.0, other.0) })
        }
        #[inline(always)]
        fn ones(self) -> Self {
            // Each half byte looks its count up in a table.
            let table = Self::load(&Lane([
                0x0302_0201_0201_0100,
                0x0403_0302_0302_0201,
                0x0302_0201_0201_0100,
                0x0403_0302_0302_0201,
            ]))
            .0;
            let [low, high] = [self, self.shift_down(4)];
            let mask = Self::splat(0x0f0f_0f0f_0f0f_0f0f);
            Self(unsafe {
                let low = _mm256_shuffle_epi8(table, low.and(mask).0);
                let high = _mm256_shuffle_epi8(table, high.and(mask).0);
                _mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256())
            })
        }
        #[inline(always)]
        fn tops(self) -> u32 {
            unsafe { _mm256_movemask_pd(_mm256_castsi256_pd(self.0)) as u32 }
        }
        #[inline(always)]
        fn is_zero(self) -> bool {
            unsafe { _mm256_testz_si256(self.0, self.0) == 1 }
        }
        #[inline(always)]
        fn plus_where(self, word: u64, quarter: u16, value: u16) -> Self {
            // Each number gets its byte of the word, and so a flag that is never negative.
            let bits = Self::load(&Lane::of_shorts(std::array::from_fn(|at| 1 << (at % 8)))).0;
            let bytes =
                Self::load(&Lane::of_shorts(std::array::from_fn(|at| 0x8000 + 2 * quarter + at as u16 / 8)));
            Self(unsafe {
                let flags = _mm256_and_si256(_mm256_shuffle_epi8(Self::splat(word).0, bytes.0), bits);
                _mm256_adds_epu16(self.0, _mm256_sign_epi16(_mm256_set1_epi16(value as i16), flags))
            })
        }
    }
}

/// Adds three bits in each position: `(sum, carry)`.
#[inline(always)]
pub fn add<V: Vector>(a: V, b: V, c: V) -> (V, V) {
    let odd = a.xor(b);
    (odd.xor(c), a.and(b).or(odd.and(c)))
}

#[inline(always)]
fn count_of_7<V: Vector>(rows: &[Lane], at: &[u32]) -> [V; 3] {
    let (a, twos_a) =
        add(V::load(&rows[at[0] as usize]), V::load(&rows[at[1] as usize]), V::load(&rows[at[2] as usize]));
    let (b, twos_b) =
        add(V::load(&rows[at[3] as usize]), V::load(&rows[at[4] as usize]), V::load(&rows[at[5] as usize]));
    let (ones, twos_c) = add(a, b, V::load(&rows[at[6] as usize]));
    let (twos, fours) = add(twos_a, twos_b, twos_c);
    [ones, twos, fours]
}

#[inline(always)]
fn count_of_15<V: Vector>(rows: &[Lane], at: &[u32]) -> [V; 4] {
    let (a, b) = (count_of_7::<V>(rows, &at[..7]), count_of_7::<V>(rows, &at[7..14]));
    let (ones, carry) = add(a[0], b[0], V::load(&rows[at[14] as usize]));
    let (twos, carry) = add(a[1], b[1], carry);
    let (fours, eights) = add(a[2], b[2], carry);
    [ones, twos, fours, eights]
}

/// The bits that are set in most of the rows `at`, of which there are 15 or 31.
#[inline(always)]
pub fn majority<V: Vector>(rows: &[Lane], at: &[u32]) -> V {
    let a = count_of_15::<V>(rows, &at[..15]);
    if at.len() == 15 {
        return a[3];
    }
    let b = count_of_15::<V>(rows, &at[15..30]);
    let mut carry = V::load(&rows[at[30] as usize]);
    for digit in 0..4 {
        carry = add(a[digit], b[digit], carry).1;
    }
    carry
}

/// Transposes four 64 x 64 bit matrices at once, one in each word of the lanes.
#[inline(always)]
pub fn transpose<V: Vector>(rows: &mut [Lane; 64]) {
    let (mut span, mut mask) = (32, 0xffff_ffff_u64);
    while span > 0 {
        for pair in 0..32 {
            let low = ((pair & !(span - 1)) << 1 | pair & (span - 1)) & 63;
            let high = (low | span) & 63;
            let (a, b) = (V::load(&rows[low]), V::load(&rows[high]));
            let moved = a.shift_down(span as u32).xor(b).and(V::splat(mask));
            rows[low] = a.xor(moved.shift_up(span as u32)).store();
            rows[high] = b.xor(moved).store();
        }
        span /= 2;
        mask ^= mask << span;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct PlusWhere(Lane, u64, u16, u16);

    impl VectorKernel for PlusWhere {
        type Output = [u16; 16];

        #[inline(always)]
        fn run<V: Vector>(self) -> [u16; 16] {
            V::load(&self.0).plus_where(self.1, self.2, self.3).store().shorts()
        }
    }

    #[test]
    fn plus_where_adds_at_the_set_bits_and_saturates() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let (sums, word) = (Lane(std::array::from_fn(|_| rng.u64(..))), rng.u64(..));
            let (quarter, value) = (rng.u16(..4), rng.u16(..));
            let is_set = |at: usize| (word >> (16 * usize::from(quarter) + at)) as u16 & 1;
            let expected = std::array::from_fn(|at| sums.shorts()[at].saturating_add(is_set(at) * value));
            for isa in [Isa::PORTABLE, Isa::detect()] {
                assert_eq!(isa.run(PlusWhere(sums, word, quarter, value)), expected);
            }
        }
    }
}
