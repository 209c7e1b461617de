//! A family of solutions as a decision-DNNF circuit (Darwiche, 2001), and the passes that count and sample it.
//!
//! One bottom-up pass adds at decisions and multiplies at products. It evaluates the family's generating function at a
//! power of two: at 1 that is the count, and at a large power its digits are the counts by size.

use num_bigint::BigUint;

use super::Failure;
use crate::util::indices::NONE;
use crate::util::memory;
use crate::{Control, Cost, SetId, StopCheck};

/// A family, by the node that stands for it, and the cost that all its members have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Family {
    node: u32,
    cost: Cost,
}

impl Family {
    pub const EMPTY: Self = Self { node: 0, cost: Cost::MAX };
    /// The family whose only member has no set.
    pub const UNIT: Self = Self { node: 1, cost: 0 };
}

/// A decision has the members of its first child, and those of its second with `set` added. If `set` is `NONE`, it is a
/// product instead, whose members join one of each child.
#[derive(Clone, Copy)]
struct Node {
    set: SetId,
    children: [u32; 2],
}

/// Children come before their parents. The first two nodes are the empty and the unit family.
pub struct Circuit {
    nodes: Vec<Node>,
}

/// Memory is checked each time that the numbers have grown by this many bytes.
const CHECKED_BYTES: u64 = 32 << 20;

/// Checks the stop flag and the memory during a pass.
struct Guard<'a> {
    stop: StopCheck<'a>,
    unchecked_bytes: u64,
}

impl<'a> Guard<'a> {
    fn new(control: &'a Control) -> Self {
        Self { stop: StopCheck::new(control), unchecked_bytes: 0 }
    }

    fn note(&mut self, number: &BigUint) -> Result<(), Failure> {
        self.unchecked_bytes += 32 + number.bits() / 8;
        if self.unchecked_bytes > CHECKED_BYTES {
            Failure::unless_fits(2 * std::mem::take(&mut self.unchecked_bytes) as usize)?;
        }
        if self.stop.is_due_after(20 + number.bits() as usize / 64) { Err(Failure::Stopped) } else { Ok(()) }
    }
}

impl Circuit {
    pub fn new() -> Self {
        Self { nodes: vec![Node { set: NONE, children: [0; 2] }; 2] }
    }

    pub fn reserve(&mut self, nodes: usize) -> Result<(), Failure> {
        let (wanted, bytes) = (self.nodes.len() + nodes, size_of::<Node>());
        let is_full = wanted > self.nodes.capacity();
        if wanted >= NONE as usize || (is_full && !memory::fits(2 * wanted * bytes)) {
            return Err(Failure::OutOfMemory(2 * wanted * bytes));
        }
        self.nodes.reserve(nodes);
        Ok(())
    }

    fn push(&mut self, set: SetId, children: [Family; 2], cost: Cost) -> Family {
        self.nodes.push(Node { set, children: children.map(|child| child.node) });
        Family { node: self.nodes.len() as u32 - 1, cost }
    }

    /// The cheapest members of `without`, and of `with` once `set` is added at `cost`.
    pub fn decision(&mut self, set: SetId, cost: Cost, without: Family, with: Family) -> Family {
        let cost = with.cost.saturating_add(cost);
        if with == Family::EMPTY || without.cost < cost {
            return without;
        }
        self.push(set, [if without.cost == cost { without } else { Family::EMPTY }, with], cost)
    }

    /// The two families must be over different sets.
    pub fn product(&mut self, one: Family, other: Family) -> Family {
        match (one, other) {
            (Family::EMPTY, _) | (_, Family::EMPTY) => Family::EMPTY,
            (Family::UNIT, only) | (only, Family::UNIT) => only,
            _ => self.push(NONE, [one, other], one.cost + other.cost),
        }
    }

    /// The family of the given distinct `members`, as a trie.
    pub fn of_members(mut members: Vec<Vec<SetId>>) -> Result<Self, Failure> {
        let mut circuit = Self::new();
        circuit.reserve(members.iter().map(Vec::len).sum())?;
        members.iter_mut().for_each(|member| member.sort_unstable());
        // At each depth, the members that go on with the highest set come first, and one that ends comes before all.
        members.sort_unstable_by(|a, b| a.iter().map(|set| !set).cmp(b.iter().map(|set| !set)));
        let (mut path, mut siblings): (&[SetId], _) = (&[], vec![Family::EMPTY]);
        for member in members.iter().map(Some).chain([None]) {
            let shared =
                member.map_or(0, |member| member.iter().zip(path).take_while(|(a, b)| a == b).count());
            for depth in (shared..path.len()).rev() {
                let below = siblings.pop().expect("one for each depth");
                siblings[depth] = circuit.decision(path[depth], 0, siblings[depth], below);
            }
            if let Some(member) = member {
                siblings.resize(member.len() + 1, Family::EMPTY);
                (path, siblings[member.len()]) = (member, Family::UNIT);
            }
        }
        Ok(circuit.rooted_at(siblings[0], |set| set))
    }

    /// Drops the nodes that `root` does not need, which then is the last, and renames the sets.
    pub fn rooted_at(mut self, root: Family, name: impl Fn(SetId) -> SetId) -> Self {
        let mut places = vec![NONE; root.node as usize + 1];
        places[root.node as usize] = 0;
        for at in (2..places.len()).rev() {
            if places[at] != NONE {
                self.nodes[at].children.iter().for_each(|&child| places[child as usize] = 0);
            }
        }
        let mut kept = 0;
        for at in 0..places.len() {
            if at < 2 || places[at] != NONE {
                let Node { set, children } = self.nodes[at];
                places[at] = kept as u32;
                let set = if set == NONE { NONE } else { name(set) };
                self.nodes[kept] = Node { set, children: children.map(|child| places[child as usize]) };
                kept += 1;
            }
        }
        self.nodes.truncate(kept);
        self.nodes.shrink_to_fit();
        self
    }

    /// The value of each node when every set counts as 2 to the `power`. Unless
    /// it `keeps_all`, each value is freed after its last use, and only the last is left.
    fn values(&self, power: u64, keeps_all: bool, control: &Control) -> Result<Vec<BigUint>, Failure> {
        Failure::unless_fits((4 + size_of::<BigUint>()) * self.nodes.len())?;
        let mut last_uses = vec![NONE; self.nodes.len()];
        for (node, at) in self.nodes.iter().zip(0..).filter(|_| !keeps_all) {
            node.children.iter().for_each(|&child| last_uses[child as usize] = at);
        }
        let (mut values, mut guard) = (Vec::with_capacity(self.nodes.len()), Guard::new(control));
        values.extend([BigUint::ZERO, 1u8.into()].into_iter().take(self.nodes.len()));
        for (&Node { set, children }, at) in self.nodes.iter().zip(0..).skip(2) {
            let [one, other] = children.map(|child| &values[child as usize]);
            let value = if set == NONE { one * other } else { (other << power) + one };
            guard.note(&value)?;
            values.push(value);
            for child in children.into_iter().filter(|&child| last_uses[child as usize] == at) {
                values[child as usize] = BigUint::ZERO;
            }
        }
        Ok(values)
    }

    /// The sum over all members of 2 to the `power` times their size.
    pub fn evaluated(&self, power: u64, control: &Control) -> Result<BigUint, Failure> {
        Ok(self.values(power, false, control)?.pop().expect("the root"))
    }

    /// The number of members, and for each set that some hold, how many do.
    pub fn marginals(&self, control: &Control) -> Result<(BigUint, Vec<(SetId, BigUint)>), Failure> {
        let (mut values, mut guard) = (self.values(0, true, control)?, Guard::new(control));
        Failure::unless_fits(size_of::<BigUint>() * values.len())?;
        // The number of ways to complete a member of each node to one of the root.
        let mut completions = vec![BigUint::ZERO; values.len()];
        completions[values.len() - 1] = 1u8.into();
        let mut marginals = rustc_hash::FxHashMap::<SetId, BigUint>::default();
        for (at, &Node { set, children }) in self.nodes.iter().enumerate().skip(2).rev() {
            let (ways, [one, other]) =
                (std::mem::take(&mut completions[at]), children.map(|child| child as usize));
            guard.note(&ways)?;
            if set == NONE {
                completions[one] += &ways * &values[other];
                completions[other] += &ways * &values[one];
            } else {
                *marginals.entry(set).or_default() += &ways * &values[other];
                completions[one] += &ways;
                completions[other] += ways;
            }
        }
        Ok((values.pop().expect("the root"), marginals.into_iter().collect()))
    }

    /// Adds a uniformly random member to each of `samples`. The family must not be empty.
    pub fn sample(
        &self,
        samples: &mut [Vec<SetId>],
        rng: &mut fastrand::Rng,
        control: &Control,
    ) -> Result<(), Failure> {
        let (counts, mut guard) = (self.values(0, true, control)?, Guard::new(control));
        for sample in samples {
            let mut waiting = vec![self.nodes.len() as u32 - 1];
            while let Some(at) = waiting.pop() {
                let Node { set, children } = self.nodes[at as usize];
                guard.note(&counts[at as usize])?;
                match set {
                    _ if at < 2 => {}
                    NONE => waiting.extend(children),
                    _ if children[0] == 0
                        || below(&counts[at as usize], rng) < counts[children[1] as usize] =>
                    {
                        sample.push(set);
                        waiting.push(children[1]);
                    }
                    _ => waiting.push(children[0]),
                }
            }
        }
        Ok(())
    }
}

/// A uniformly random number below `bound`, by rejection.
fn below(bound: &BigUint, rng: &mut fastrand::Rng) -> BigUint {
    let words = bound.bits().div_ceil(32);
    let draw = || BigUint::new((0..words).map(|_| rng.u32(..)).collect()) >> (32 * words - bound.bits());
    std::iter::repeat_with(draw).find(|number| number < bound).expect("half of all draws are below")
}
