//! All cells of a table, kept so that each column can be had as numbers or as text.

use super::table::Rows;
use super::{TextError, make_room, too_large};

#[derive(Default)]
pub struct Cells {
    text: Vec<u8>,
    /// Where each cell ends in `text`, and each row among the cells.
    ends: Vec<usize>,
    row_ends: Vec<usize>,
    pub lines: Vec<u32>,
    /// The fields in each row, blank ones too.
    pub written: Vec<u32>,
    /// The line and the offset of each comment.
    pub comments: Vec<(usize, usize)>,
}

fn span(ends: &[usize], at: usize) -> std::ops::Range<usize> {
    at.checked_sub(1).map_or(0, |before| ends[before])..ends[at]
}

impl Cells {
    pub fn new(mut rows: Rows<'_>) -> Result<Self, TextError> {
        let mut cells = Self::default();
        rows.comments = Some(Vec::new());
        while rows.advance()? {
            let line = rows.start.0;
            for field in &rows.fields {
                cells.text.try_reserve(field.len()).map_err(|_| too_large(line))?;
                cells.text.extend_from_slice(field);
                make_room(&mut cells.ends, line)?;
                cells.ends.push(cells.text.len());
            }
            make_room(&mut cells.row_ends, line)?;
            make_room(&mut cells.lines, line)?;
            make_room(&mut cells.written, line)?;
            cells.written.push(rows.written as u32);
            cells.row_ends.push(cells.ends.len());
            cells.lines.push(line as u32);
        }
        cells.comments = rows.comments.unwrap_or_default();
        Ok(cells)
    }

    /// The fields in each row, up to the last that is not blank.
    pub fn widths(&self) -> impl ExactSizeIterator<Item = usize> {
        (0..self.lines.len()).map(|row| span(&self.row_ends, row).len())
    }

    /// A row that ends early has blank cells.
    pub fn column(&self, at: usize) -> impl ExactSizeIterator<Item = &[u8]> {
        (0..self.lines.len()).map(move |row| {
            span(&self.row_ends, row).nth(at).map_or(&[][..], |cell| &self.text[span(&self.ends, cell)])
        })
    }

    /// NaN for a blank cell; `None` if any other is no plain number.
    pub fn numbers(&self, at: usize) -> Option<Vec<f64>> {
        let number = |cell: &[u8]| match cell {
            [] => Some(f64::NAN),
            _ => std::str::from_utf8(cell).ok()?.parse().ok(),
        };
        self.column(at).map(number).collect()
    }
}
