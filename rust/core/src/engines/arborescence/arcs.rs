//! The directed model of a connected cover: an arborescence that grows from an artificial root. An arc costs what its
//! head does.

use std::ops::Range;

use crate::lp::{Model, Row, Rows, Term};
use crate::util::indices::NONE;
use crate::{Csr, Instance, SetId};

pub type ArcId = u32;

pub struct Arcs<'a> {
    pub instance: &'a Instance,
    /// The tails of the arcs into each set. An arc's id is its position in this table. `NONE` is the root, whose arcs
    /// lead to the sets of one element.
    pub tails: Csr,
    pub heads: Vec<SetId>,
    /// The arcs out of each set.
    pub outs: Csr,
    pub from_root: Vec<ArcId>,
}

impl<'a> Arcs<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let adjacency = instance.adjacency.as_ref().expect("a connected problem");
        let appeal = |row: &&[SetId]| (row.len(), !adjacency[row[0]].len());
        let starts = instance.covering_sets.rows().min_by_key(appeal).unwrap_or_default();
        // If the first of those sets is chosen, the tree can start there, so it needs no other arcs into it.
        let tails_of = |set: SetId| {
            let others = if starts.first() == Some(&set) { &[] } else { &adjacency[set] };
            others.iter().copied().chain(starts.binary_search(&set).is_ok().then_some(NONE))
        };
        let tails: Csr = adjacency.ids().map(tails_of).collect();
        let arcs = tails.items().iter().copied().zip(0..);
        Self {
            instance,
            heads: tails.pairs().map(|(head, _)| head).collect(),
            outs: Csr::bucket(instance.sets(), arcs.clone().filter(|&(tail, _)| tail != NONE)),
            from_root: arcs.filter(|&(tail, _)| tail == NONE).map(|(_, arc)| arc).collect(),
            tails,
        }
    }

    /// An upper bound on the number of nonzeros of [`Self::model`].
    pub fn terms(instance: &Instance) -> usize {
        let degree = |set: SetId| instance.adjacency.as_ref().map_or(0, |adjacency| adjacency[set].len()) + 1;
        instance.members.ids().map(|set| degree(set) * (1 + instance.members[set].len())).sum::<usize>()
            << u8::from(instance.requirements.is_some())
    }

    pub fn len(&self) -> usize {
        self.heads.len()
    }

    #[inline]
    pub fn ins(&self, set: SetId) -> Range<ArcId> {
        self.tails.starts()[set as usize]..self.tails.starts()[set as usize + 1]
    }

    #[inline]
    pub fn tail(&self, arc: ArcId) -> SetId {
        self.tails.items()[arc as usize]
    }

    /// The arcs that enter `region`, whose sets are those that are `inside`.
    pub fn entering(
        &self,
        region: &[SetId],
        inside: impl Fn(SetId) -> bool + Copy,
    ) -> impl Iterator<Item = ArcId> {
        let enters = move |&arc: &ArcId| self.tail(arc) == NONE || !inside(self.tail(arc));
        region.iter().flat_map(|&set| self.ins(set)).filter(enters)
    }

    /// The initial LP: an arc must enter the sets of each element, and only one may leave the root. For multicover,
    /// enough arcs must lead to an element's sets, and at most one to each set.
    pub fn model(&self) -> Model {
        let (mut rows, mut holder) = (Rows::default(), vec![NONE; self.instance.sets()]);
        for (covering_sets, element) in self.instance.covering_sets.rows().zip(0..) {
            covering_sets.iter().for_each(|&set| holder[set as usize] = element);
            let arcs = self.entering(covering_sets, |set| holder[set as usize] == element);
            rows.push(arcs.map(|set| Term { set, coefficient: 1 }), 1);
        }
        for (covering_sets, &rhs) in self
            .instance
            .covering_sets
            .rows()
            .zip(self.instance.requirements.iter().flatten())
            .filter(|row| *row.1 > 1)
        {
            rows.push(
                covering_sets.iter().flat_map(|&set| self.ins(set)).map(|set| Term { set, coefficient: 1 }),
                rhs.into(),
            );
        }
        for set in self.tails.ids().filter(|_| self.instance.requirements.is_some()) {
            rows.push(self.ins(set).map(|set| Term { set, coefficient: -1 }), -1);
        }
        let Row { terms, rhs } = Row::at_most(1, &self.from_root);
        rows.push(terms, rhs);
        Model::new(self.heads.iter().map(|&head| self.instance.cost(head)).collect(), rows)
    }

    /// The primal value of each set, which is the sum over the arcs into it.
    pub fn set_values(&self, primal: &[f32]) -> Vec<f32> {
        self.tails.ids().map(|set| self.ins(set).map(|arc| primal[arc as usize]).sum()).collect()
    }

    /// The sets that the root reaches along `arcs`.
    pub fn reached(&self, arcs: &[ArcId]) -> Vec<SetId> {
        let (mut usable, mut seen) = (vec![false; self.len()], vec![false; self.instance.sets()]);
        arcs.iter().for_each(|&arc| usable[arc as usize] = true);
        let (mut sets, mut row, mut next) = (Vec::new(), &self.from_root[..], 0);
        loop {
            let heads = row.iter().filter(|&&arc| usable[arc as usize]).map(|&arc| self.heads[arc as usize]);
            sets.extend(heads.filter(|&head| !std::mem::replace(&mut seen[head as usize], true)));
            let Some(&set) = sets.get(next) else { return sets };
            (row, next) = (&self.outs[set], next + 1);
        }
    }
}
