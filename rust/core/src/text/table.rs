//! Tables of labels: CSV, TSV and edge lists.

use std::borrow::Cow;

use super::places::{BATCH, Places};
use super::{TextError, make_room};

#[derive(Clone, Copy)]
pub struct Dialect<'a> {
    /// `None` splits at runs of spaces and tabs.
    pub delimiter: Option<u8>,
    /// Lines that start with one of these bytes are skipped.
    pub comments: &'a [u8],
}

/// Reads one row at a time, skipping comments and rows with nothing in them.
pub struct Rows<'a> {
    text: &'a [u8],
    dialect: Dialect<'a>,
    at: usize,
    line: usize,
    /// The last row, without its trailing empty fields, and its line and offset.
    pub fields: Vec<Cow<'a, [u8]>>,
    pub start: (usize, usize),
    /// Its number of fields, the trailing empty ones too.
    pub written: usize,
    /// The first comment that might be a data row whose label starts with the comment sign.
    pub doubtful_comment: Option<usize>,
    /// The line and the offset of each comment, if they are wanted.
    pub(super) comments: Option<Vec<(usize, usize)>>,
    /// The lines, ascending, that start with a comment sign but are data rows.
    pub uncommented: &'a [usize],
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a [u8], first_line: usize, dialect: Dialect<'a>) -> Self {
        Self {
            text,
            dialect,
            at: 0,
            line: first_line,
            fields: Vec::new(),
            start: (0, 0),
            written: 0,
            doubtful_comment: None,
            comments: None,
            uncommented: &[],
        }
    }

    #[inline]
    fn peek(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(b'\n')
    }

    #[inline]
    fn skip_blanks(&mut self) {
        while matches!(self.peek(), b' ' | b'\t') && Some(self.peek()) != self.dialect.delimiter {
            self.at += 1;
        }
    }

    #[inline]
    fn ends_field(&self, byte: u8) -> bool {
        byte == b'\n'
            || self.dialect.delimiter.map_or(matches!(byte, b' ' | b'\t'), |delimiter| byte == delimiter)
    }

    fn skip_line(&mut self) -> &'a [u8] {
        let rest = &self.text[self.at..];
        let line = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
        self.at += line.len();
        line
    }

    fn quoted_field(&mut self) -> Result<Cow<'a, [u8]>, TextError> {
        let (line, mut field) = (self.line, Vec::new());
        let error = |message: &str| TextError { line, message: message.into() };
        loop {
            let rest = &self.text[self.at + 1..];
            let len = memchr::memchr(b'"', rest)
                .ok_or_else(|| error("a quote is never closed; is the file cut off?"))?;
            field.extend_from_slice(&rest[..len]);
            self.line += memchr::memchr_iter(b'\n', &rest[..len]).count();
            self.at += len + 2;
            if self.peek() != b'"' {
                break;
            }
            field.push(b'"');
        }
        if self.dialect.delimiter.is_some() {
            self.skip_blanks();
        }
        if self.ends_field(self.peek()) {
            Ok(field.into())
        } else {
            Err(error("text follows a closing quote; write a quote inside a label as \"\""))
        }
    }

    fn skip_comment(&mut self) {
        self.comments.iter_mut().for_each(|comments| comments.push(self.start));
        let comment = self.skip_line();
        let glued = comment
            .get(1)
            .is_some_and(|next| !next.is_ascii_whitespace() && !self.dialect.comments.contains(next));
        let fields = comment.split(|&byte| self.ends_field(byte)).filter(|field| !field.is_empty()).count();
        if glued && (fields == 2 || (fields > 2 && self.dialect.delimiter.is_some())) {
            self.doubtful_comment.get_or_insert(self.line);
        }
    }

    /// Moves to the next row; false at the end.
    pub fn advance(&mut self) -> Result<bool, TextError> {
        self.fields.clear();
        while self.fields.is_empty() && self.at < self.text.len() {
            self.start = (self.line, self.at);
            self.skip_blanks();
            if self.dialect.comments.contains(&self.peek())
                && self.at < self.text.len()
                && self.uncommented.binary_search(&self.line).is_err()
            {
                self.skip_comment();
            }
            let mut ends_open = false;
            while self.peek() != b'\n' {
                make_room(&mut self.fields, self.line)?;
                // Attributes as NetworkX writes them, or a remark, after the two labels.
                if self.dialect.delimiter.is_none()
                    && self.fields.len() >= 2
                    && matches!(self.peek(), b'{' | b'#')
                {
                    self.skip_line();
                    break;
                }
                let field = if self.peek() == b'"' {
                    self.quoted_field()?
                } else {
                    let start = self.at;
                    while !self.ends_field(self.peek()) {
                        self.at += 1;
                    }
                    self.text[start..self.at].trim_ascii_end().into()
                };
                self.fields.push(field);
                ends_open = self.peek() != b'\n';
                self.at += usize::from(ends_open);
                self.skip_blanks();
            }
            self.written = self.fields.len() + usize::from(ends_open && self.dialect.delimiter.is_some());
            while self.fields.pop_if(|field| field.is_empty()).is_some() {}
            (self.at, self.line) = (self.at + 1, self.line + 1);
        }
        Ok(!self.fields.is_empty())
    }
}

/// The value of a label that is an integer written the one way that Python prints it.
fn canonical_integer(field: &[u8]) -> Option<i64> {
    let digits = field.strip_prefix(b"-").unwrap_or(field);
    let plain = digits.iter().all(u8::is_ascii_digit)
        && (1..=19).contains(&digits.len())
        && (digits[0] != b'0' || field == b"0");
    let value = i64::try_from(
        plain.then(|| digits.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0')))?,
    )
    .ok()?;
    Some(if digits.len() < field.len() { -value } else { value })
}

#[derive(Default)]
pub struct Pairs {
    /// Two for each row: the labels if all are integers, or else their places in `names`.
    pub ends: Vec<i64>,
    pub names: Option<Vec<String>>,
    /// The number of fields in the first row, and the line and number of the first to differ.
    pub width: usize,
    pub ragged: Option<(usize, usize)>,
    /// The number of fields in the widest row, and its line.
    pub widest: (usize, usize),
    /// The first line with a word, not a number, in a third field.
    pub wordy: Option<usize>,
    pub doubtful_comment: Option<usize>,
    pub last_line: usize,
}

/// Reads the two `columns` of every row as the ends of an edge.
pub fn pairs(mut rows: Rows<'_>, columns: [usize; 2]) -> Result<Pairs, TextError> {
    let mut pairs = Pairs::default();
    let mut places: Option<Places> = None;
    while rows.advance()? {
        let (line, width) = (rows.start.0, rows.fields.len());
        if pairs.width == 0 {
            pairs.width = width;
        } else if width != pairs.width {
            pairs.ragged.get_or_insert((line, width));
        }
        if width > pairs.widest.0 {
            pairs.widest = (width, line);
        }
        if rows
            .fields
            .get(2)
            .and_then(|field| field.first())
            .is_some_and(|&first| first.is_ascii_alphabetic() || first > 127)
        {
            pairs.wordy.get_or_insert(line);
        }
        pairs.last_line = line;
        make_room(&mut pairs.ends, line)?;
        for column in columns {
            let Some(field) = rows.fields.get(column).filter(|field| !field.is_empty()) else {
                let row = super::quoted(&rows.fields.join(&rows.dialect.delimiter.unwrap_or(b' ')));
                return Err(TextError {
                    line,
                    message: format!(
                        "an edge needs two vertices, but {row} has none in column {}",
                        column + 1
                    ),
                });
            };
            if places.is_none()
                && let Some(value) = canonical_integer(field)
            {
                pairs.ends.push(value);
                continue;
            }
            let places = places.get_or_insert_with(|| {
                let mut places = Places::default();
                pairs.ends.drain(..).for_each(|end| places.note(end.to_string().as_bytes()));
                places
            });
            places.note(field);
            if places.pending() >= BATCH {
                places.settle(&mut pairs.ends, line)?;
            }
        }
    }
    pairs.doubtful_comment = rows.doubtful_comment;
    if let Some(mut places) = places {
        places.settle(&mut pairs.ends, pairs.last_line)?;
        pairs.names = Some(places.names);
    }
    Ok(pairs)
}
