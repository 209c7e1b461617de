//! A path decomposition: an order of the variables in which few rows have variables on both sides of any cut.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::LazyLock;

use super::program::Program;
use crate::util::indices::{NONE, positions};
use crate::{Control, SetId};

/// The number of states grows by about this factor for each bit of the open rows.
const GROWTH: f64 = 1.55;

/// The bits of a state. Orders that are much wider at first are not worth improving.
pub const MAX_WIDTH: usize = 128;
const HOPELESS_WIDTH: usize = 4 * MAX_WIDTH;

/// Planning may take this many nanoseconds for each expected state, and this many in all.
const WORK_PER_STATE: f64 = 20.0;
const MAX_WORK: f64 = 5e8;

/// Sifting tries each variable this far to either side.
const REACH: usize = 24;
const SIFTING_PASSES: usize = 12;

/// Smoothing takes quadratic time, so it is not tried on more variables than this.
const MAX_SMOOTHED: usize = 1_500;

/// The bits that a row takes in a state.
pub fn bits_of(degree: i64) -> usize {
    (i64::BITS - degree.leading_zeros()) as usize
}

pub struct Layout {
    pub order: Vec<SetId>,
    /// The bits of the open rows, after each variable.
    widths: Vec<usize>,
}

fn expected_states(width: usize) -> f64 {
    static POWERS: LazyLock<Vec<f64>> =
        LazyLock::new(|| (0..=HOPELESS_WIDTH as i32).map(|bits| GROWTH.powi(bits)).collect());
    POWERS[width.min(HOPELESS_WIDTH)]
}

impl Layout {
    pub fn width(&self) -> usize {
        self.widths.iter().copied().max().unwrap_or(0)
    }

    pub fn expected_states(&self) -> f64 {
        self.widths.iter().map(|&width| expected_states(width)).sum()
    }

    /// The best of several orders. Each is grown greedily or found by smoothing, and then sifted. Only one in
    /// `spread` bits of a state is expected to matter.
    pub fn new(program: &Program, spread: usize, control: &Control) -> Self {
        let rng = &mut fastrand::Rng::with_seed(0);
        let size = (program.variables() + program.rows.iter().map(Vec::len).sum::<usize>()) as f64;
        // The end of one greedy order is a remote place to start another.
        let first = greedy(program, 0, rng);
        let mut best = Sifter::new(program, greedy(program, first[first.len() - 1], rng)).layout;
        let mut work = 0.0;
        for attempt in 0.. {
            let is_enough = work + 2_000.0 * size
                > (WORK_PER_STATE
                    * best.widths.iter().map(|&width| expected_states(width / spread)).sum::<f64>())
                .min(MAX_WORK);
            if is_enough || best.width() > HOPELESS_WIDTH || control.stopped() {
                break;
            }
            let order = match attempt % 3 {
                _ if attempt == 0 => best.order.clone(),
                1 | 2 if program.variables() <= MAX_SMOOTHED => smoothed(program, rng, &mut work),
                _ => greedy(program, rng.u32(..program.variables() as u32), rng),
            };
            let mut sifter = Sifter::new(program, order);
            for _ in (0..SIFTING_PASSES).take_while(|_| !control.stopped()) {
                let before = sifter.layout.expected_states();
                (0..program.variables()).for_each(|_| sifter.sift(rng.usize(..program.variables())));
                work += 50.0 * REACH as f64 * size;
                if sifter.layout.expected_states() > 0.99 * before {
                    break;
                }
            }
            if sifter.layout.expected_states() < best.expected_states() {
                best = sifter.layout;
            }
        }
        best
    }
}

/// Takes next the variable that widens the frontier least. Ties go to the one that has waited longest.
fn greedy(program: &Program, start: SetId, rng: &mut fastrand::Rng) -> Vec<SetId> {
    let bits = |row: u32| bits_of(program.degrees[row as usize]) as i64;
    let mut growths = Vec::from_iter(
        program.columns.iter().map(|column| column.iter().map(|entry| bits(entry.index)).sum::<i64>()),
    );
    let (mut left, mut arrivals) =
        (Vec::from_iter(program.rows.iter().map(Vec::len)), vec![NONE; growths.len()]);
    let (mut is_placed, mut order) = (vec![false; growths.len()], Vec::new());
    let mut queue = BinaryHeap::from([Reverse((0, 0, 0, start))]);
    let mut unplaced = 0..growths.len() as SetId;
    while let Some(variable) = queue.pop().map(|entry| entry.0.3).or_else(|| unplaced.next()) {
        if std::mem::replace(&mut is_placed[variable as usize], true) {
            continue;
        }
        order.push(variable);
        for entry in &program.columns[variable as usize] {
            let row = &program.rows[entry.index as usize];
            left[entry.index as usize] -= 1;
            // The others no longer open this row, and the last one closes it.
            let changes = i64::from(left[entry.index as usize] + 1 == row.len())
                + i64::from(left[entry.index as usize] == 1);
            for other in row.iter().take_while(|_| changes > 0).map(|other| other.index as usize) {
                growths[other] -= changes * bits(entry.index);
                arrivals[other] = arrivals[other].min(order.len() as u32);
                queue.push(Reverse((growths[other], arrivals[other], rng.u32(..), other as SetId)));
            }
        }
    }
    order
}

/// Spectral ordering: repeated averaging over the rows turns random numbers into a slope across the problem.
fn smoothed(program: &Program, rng: &mut fastrand::Rng, work: &mut f64) -> Vec<SetId> {
    let mut heights = Vec::from_iter(program.columns.iter().map(|_| rng.f64()));
    for _ in 0..program.variables() / 2 {
        let mean_over = |entries: &Vec<super::program::Occurrence>, of: &[f64]| {
            entries.iter().map(|entry| of[entry.index as usize]).sum::<f64>() / entries.len().max(1) as f64
        };
        let means = Vec::from_iter(program.rows.iter().map(|row| mean_over(row, &heights)));
        heights = program.columns.iter().map(|column| mean_over(column, &means)).collect();
        let middle = heights.iter().sum::<f64>() / heights.len() as f64;
        let spread = heights.iter().map(|height| (height - middle).abs()).fold(f64::MIN_POSITIVE, f64::max);
        heights.iter_mut().for_each(|height| *height = (*height - middle) / spread);
    }
    *work += 2.0 * program.variables() as f64 * program.rows.iter().map(Vec::len).sum::<usize>() as f64;
    let mut order = Vec::from_iter(0..heights.len() as SetId);
    order.sort_by(|&a, &b| heights[a as usize].total_cmp(&heights[b as usize]));
    order
}

/// Improves an order by sifting (Rudell, 1993): each variable moves to its best place, by swaps with its neighbours.
struct Sifter<'a> {
    program: &'a Program,
    layout: Layout,
    /// The first and the last variable of each row.
    ends: Vec<[SetId; 2]>,
    /// The bits that each variable opens, less those that it closes.
    growths: Vec<isize>,
}

impl<'a> Sifter<'a> {
    fn new(program: &'a Program, order: Vec<SetId>) -> Self {
        let (position, mut growths) = (positions(&order, order.len()), vec![0; order.len()]);
        let mut ends = Vec::new();
        for (row, &degree) in program.rows.iter().zip(&program.degrees) {
            let places = row.iter().map(|entry| position[entry.index as usize] as usize);
            let [first, last] = [places.clone().min(), places.max()].map(|place| order[place.unwrap_or(0)]);
            growths[first as usize] += bits_of(degree) as isize;
            growths[last as usize] -= bits_of(degree) as isize;
            ends.push([first, last]);
        }
        let widen = |width: &mut usize, &variable: &SetId| {
            *width = width.wrapping_add_signed(growths[variable as usize]);
            Some(*width)
        };
        let widths = order.iter().scan(0, widen).collect();
        Self { program, layout: Layout { order, widths }, ends, growths }
    }

    /// Swaps the variables at `at` and after it. Returns the change in the expected states.
    fn swap(&mut self, at: usize) -> f64 {
        let Layout { order, widths } = &mut self.layout;
        let (a, b) = (order[at], order[at + 1]);
        for entry in &self.program.columns[a as usize] {
            let [first, last] = &mut self.ends[entry.index as usize];
            let holds_b = || {
                self.program.columns[b as usize]
                    .binary_search_by_key(&entry.index, |other| other.index)
                    .is_ok()
            };
            let (passes_first, passes_last) = (*first == a && holds_b(), *last == b);
            (*first, *last) = (if passes_first { b } else { *first }, if passes_last { a } else { *last });
            let moved = (isize::from(passes_first) + isize::from(passes_last))
                * bits_of(self.program.degrees[entry.index as usize]) as isize;
            self.growths[a as usize] -= moved;
            self.growths[b as usize] += moved;
        }
        order.swap(at, at + 1);
        let width = widths[at + 1].wrapping_add_signed(-self.growths[a as usize]);
        expected_states(width) - expected_states(std::mem::replace(&mut widths[at], width))
    }

    fn sift(&mut self, from: usize) {
        let (low, high) = (from.saturating_sub(REACH), (from + REACH).min(self.layout.order.len() - 1));
        (low..from).rev().for_each(|at| _ = self.swap(at));
        let (mut change, mut best) = (0.0, (0.0, low));
        for at in low..high {
            change += self.swap(at);
            if change < best.0 {
                best = (change, at + 1);
            }
        }
        (best.1..high).rev().for_each(|at| _ = self.swap(at));
    }
}
