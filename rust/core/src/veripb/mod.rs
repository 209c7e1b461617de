//! Proof text in the format of VeriPB 3. It uses relative constraint ids, so a piece of text can go anywhere in the
//! file.

mod store;

pub use store::Store;

use std::io::{self, Write};

use store::Spill;

/// A variable counted from 1, or its negation. The vertices come first.
pub type Literal = i64;

/// The id of a constraint: absolute, or relative to the start of a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Id {
    Absolute(u64),
    /// Counted from 1 within the text. 0 is the constraint just before the text.
    Relative(u64),
}

/// A text is moved to a temporary file once it is this long.
const BUFFER: usize = 4 << 20;

/// A piece of a proof. It refers to its constraints by how far back they are.
pub struct Text<'a> {
    pub store: &'a Store,
    buffer: Vec<u8>,
    spill: Option<Spill>,
    /// The number of constraints that this text adds.
    pub steps: u64,
}

impl<'a> Text<'a> {
    pub fn new(store: &'a Store) -> Self {
        Self { store, buffer: Vec::new(), spill: None, steps: 0 }
    }

    pub fn len(&self) -> u64 {
        self.buffer.len() as u64 + self.spill.as_ref().map_or(0, |spill| spill.len)
    }

    pub fn copy_to(&self, out: &mut impl Write) -> io::Result<()> {
        self.spill.iter().try_for_each(|spill| spill.copy_to(out))?;
        out.write_all(&self.buffer)
    }

    /// A copy that can be continued independently.
    pub fn fork(&self) -> Self {
        let spill = self.spill.as_ref().and_then(|item| self.store.noting(item.copied(self.store)));
        Self { buffer: self.buffer.clone(), spill, ..*self }
    }

    #[inline]
    pub fn word(&mut self, word: &str) -> &mut Self {
        self.buffer.extend_from_slice(word.as_bytes());
        self.buffer.push(b' ');
        self
    }

    #[inline]
    pub fn number(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.word(itoa::Buffer::new().format(number))
    }

    #[inline]
    pub fn id(&mut self, id: Id) -> &mut Self {
        match id {
            Id::Absolute(id) => self.number(id),
            Id::Relative(id) => self.number(id as i64 - 1 - self.steps as i64),
        }
    }

    #[inline]
    pub fn literal(&mut self, literal: Literal) -> &mut Self {
        self.buffer.extend((literal < 0).then_some(b'~'));
        self.buffer.push(if literal.abs() <= self.store.vertices { b'x' } else { b'y' });
        self.number(literal.abs())
    }

    /// Writes the constraint that the terms add up to `least` or more.
    pub fn at_least(&mut self, terms: impl IntoIterator<Item = (i128, Literal)>, least: i128) -> &mut Self {
        terms
            .into_iter()
            .filter(|term| term.0 != 0)
            .for_each(|(coefficient, literal)| _ = self.number(coefficient).literal(literal));
        self.word(">=").number(least)
    }

    pub fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) -> &mut Self {
        self.at_least(literals.into_iter().map(|literal| (1, literal)), 1)
    }

    pub fn all_of(&mut self, literals: &[Literal]) -> &mut Self {
        self.at_least(literals.iter().map(|&literal| (1, literal)), literals.len() as i128)
    }

    /// The checker copies a sum for each addition, so long ones are added up in pairs.
    pub fn sum(&mut self, parts: impl IntoIterator<Item = (Id, u128)>) -> &mut Self {
        let mut count = 0u32;
        for (id, coefficient) in parts {
            self.id(id);
            if coefficient != 1 {
                self.number(coefficient).word("*");
            }
            count += 1;
            (0..count.trailing_zeros()).for_each(|_| _ = self.word("+"));
        }
        (1..count.count_ones()).for_each(|_| _ = self.word("+"));
        self
    }

    /// Ends a line that adds no constraint.
    pub fn line(&mut self, ending: &str) {
        self.buffer.pop_if(|last| *last == b' ' && ending.starts_with(';'));
        self.buffer.extend_from_slice(ending.as_bytes());
        self.buffer.push(b'\n');
        if self.buffer.len() > BUFFER {
            self.spill = self.spill.take().or_else(|| self.store.noting(Spill::new(self.store)));
            self.spill.iter_mut().for_each(|spill| _ = self.store.noting(spill.append(&self.buffer)));
            self.buffer.clear();
        }
    }

    /// Ends a step that adds a constraint.
    pub fn end(&mut self) -> Id {
        self.line(";");
        self.steps += 1;
        Id::Relative(self.steps)
    }

    /// Goes on under the negation of the constraint just written, whose number it returns.
    pub fn assume_false(&mut self) -> Id {
        self.line(": subproof");
        self.steps += 1;
        Id::Relative(self.steps)
    }

    /// Ends what [`Self::assume_false`] began, once unit propagation gives a contradiction.
    pub fn conclude(&mut self) -> Id {
        self.word("rup >= 1").end();
        self.word("qed : -1").end()
    }

    /// Deletes the constraints from `first` up to `end`, exclusive.
    pub fn delete(&mut self, first: u64, end: u64) {
        if first + 1 == end {
            self.word("del id").id(Id::Relative(first)).line(";");
        } else if first < end && end <= self.steps {
            self.word("del range").id(Id::Relative(first)).id(Id::Relative(end)).line(";");
        } else if first < end {
            self.delete(first, end - 1);
            self.delete(end - 1, end);
        }
    }

    /// A new variable that is true exactly if `count` or more of `literals` are, and the two directions of that.
    pub fn define(&mut self, literals: &[Literal], count: usize) -> (Literal, [Id; 2]) {
        let variable = self.store.fresh_variable();
        let mut direction = |sign: Literal, least: usize, value: &str| {
            let terms = literals
                .iter()
                .map(|&literal| (1, sign * literal))
                .chain([(least as i128, -sign * variable)]);
            self.word("red").at_least(terms, least as i128).word(":").literal(variable).word(value).end()
        };
        (variable, [direction(1, count, "0"), direction(-1, literals.len() + 1 - count, "1")])
    }

    /// Derives that at most one of `literals` is true. Each must make the others false by unit propagation.
    pub fn at_most_one(&mut self, literals: &[Literal]) -> Id {
        let pair = literals.iter().take(2).map(|&item| (1, -item));
        let mut so_far = self.word("rup").at_least(pair, literals.len().min(2) as i128 - 1).end();
        for (at, &next) in literals.iter().enumerate().skip(2) {
            let terms = literals[..at].iter().map(|&earlier| (1, -earlier)).chain([(at as i128, -next)]);
            let bars = self.word("rup").at_least(terms, at as i128).end();
            so_far = self.word("pol").sum([(so_far, at as u128 - 1), (bars, 1)]).number(at).word("d").end();
        }
        so_far
    }
}
