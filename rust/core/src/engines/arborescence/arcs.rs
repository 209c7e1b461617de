//! A connected cover as a tree of arcs that grows from a root. An arc costs what its head does.

use std::ops::Range;

use crate::lp::{Model, Row, Rows, Term};
use crate::util::indices::NONE;
use crate::{Cover, Csr, SetId};

pub type ArcId = u32;

pub struct Arcs<'a> {
    pub cover: &'a Cover,
    /// The tails of the arcs into each set; an arc is a place in this table. `NONE` is the root,
    /// whose arcs lead to the owners of one element.
    pub tails: Csr,
    pub heads: Vec<SetId>,
    /// The arcs out of each set.
    pub outs: Csr,
    pub from_root: Vec<ArcId>,
}

impl<'a> Arcs<'a> {
    pub fn new(cover: &'a Cover) -> Self {
        let links = cover.links.as_ref().expect("a connected problem");
        let appeal = |row: &&[SetId]| (row.len(), !links[row[0]].len());
        let starts = cover.owners.rows().min_by_key(appeal).unwrap_or_default();
        // If the first of them is chosen, the tree can start there.
        let tails_of = |set: SetId| {
            let others = if starts.first() == Some(&set) { &[] } else { &links[set] };
            others.iter().copied().chain(starts.binary_search(&set).is_ok().then_some(NONE))
        };
        let tails: Csr = links.ids().map(tails_of).collect();
        let arcs = tails.items().iter().copied().zip(0..);
        Self {
            cover,
            heads: tails.pairs().map(|(head, _)| head).collect(),
            outs: Csr::bucket(cover.sets(), arcs.clone().filter(|&(tail, _)| tail != NONE)),
            from_root: arcs.filter(|&(tail, _)| tail == NONE).map(|(_, arc)| arc).collect(),
            tails,
        }
    }

    /// No fewer than the terms of [`Self::model`].
    pub fn terms(cover: &Cover) -> usize {
        let degree = |set: SetId| cover.links.as_ref().map_or(0, |links| links[set].len()) + 1;
        cover.members.ids().map(|set| degree(set) * (1 + cover.members[set].len())).sum::<usize>()
            << u8::from(cover.needs.is_some())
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

    /// An arc must enter the owners of each element, and only one may leave the root. With needs, enough arcs
    /// must lead to the owners, and only one to each.
    pub fn model(&self) -> Model {
        let (mut rows, mut holder) = (Rows::default(), vec![NONE; self.cover.sets()]);
        for (owners, element) in self.cover.owners.rows().zip(0..) {
            owners.iter().for_each(|&set| holder[set as usize] = element);
            let arcs = self.entering(owners, |set| holder[set as usize] == element);
            rows.push(arcs.map(|set| Term { set, factor: 1 }), 1);
        }
        for (owners, &need) in
            self.cover.owners.rows().zip(self.cover.needs.iter().flatten()).filter(|own| *own.1 > 1)
        {
            rows.push(
                owners.iter().flat_map(|&set| self.ins(set)).map(|set| Term { set, factor: 1 }),
                need.into(),
            );
        }
        for set in self.tails.ids().filter(|_| self.cover.needs.is_some()) {
            rows.push(self.ins(set).map(|set| Term { set, factor: -1 }), -1);
        }
        let Row { terms, need } = Row::at_most(1, &self.from_root);
        rows.push(terms, need);
        Model::new(self.heads.iter().map(|&head| self.cover.cost(head)).collect(), rows)
    }

    /// The level of each set: that of all arcs into it.
    pub fn set_levels(&self, levels: &[f32]) -> Vec<f32> {
        self.tails.ids().map(|set| self.ins(set).map(|arc| levels[arc as usize]).sum()).collect()
    }

    /// The sets that the root reaches along `arcs`.
    pub fn reached(&self, arcs: &[ArcId]) -> Vec<SetId> {
        let (mut usable, mut seen) = (vec![false; self.len()], vec![false; self.cover.sets()]);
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
