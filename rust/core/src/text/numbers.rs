//! Rows of numbers, as in PACE, DIMACS, METIS and Matrix Market files.

use super::{TextError, make_room, quoted};

#[derive(Default)]
pub struct Numbers {
    /// Whole numbers are exact up to 2^53, far past any vertex number.
    pub values: Vec<f64>,
    /// The length and the line of each row.
    pub lengths: Vec<u32>,
    pub lines: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
pub struct Syntax<'a> {
    /// Lines that start with one of these bytes are skipped.
    pub comments: &'a [u8],
    /// A letter that may lead a row.
    pub prefix: Option<u8>,
    pub keep_blank: bool,
}

fn number(token: &[u8]) -> Option<f64> {
    if token.len() <= 15 && token.iter().all(u8::is_ascii_digit) {
        return Some(token.iter().fold(0u64, |value, digit| 10 * value + u64::from(digit - b'0')) as f64);
    }
    std::str::from_utf8(token).ok()?.parse().ok().filter(|value: &f64| value.is_finite())
}

pub fn scan(text: &[u8], first_line: usize, syntax: Syntax<'_>) -> Result<Numbers, TextError> {
    let mut numbers = Numbers::default();
    let (mut rest, mut line) = (text, first_line);
    while !rest.is_empty() {
        let end = memchr::memchr(b'\n', rest).unwrap_or(rest.len());
        let row = rest[..end].trim_ascii();
        let skipped = row.first().map_or(!syntax.keep_blank, |first| syntax.comments.contains(first));
        if !skipped {
            let before = numbers.values.len();
            let mut tokens = row.split(u8::is_ascii_whitespace).filter(|token| !token.is_empty()).peekable();
            tokens.next_if(|token| syntax.prefix.is_some_and(|letter| token.eq_ignore_ascii_case(&[letter])));
            for token in tokens {
                make_room(&mut numbers.values, line)?;
                let wrong =
                    || TextError { line, message: format!("expected a number, found {}", quoted(token)) };
                numbers.values.push(number(token).ok_or_else(wrong)?);
            }
            make_room(&mut numbers.lengths, line)?;
            make_room(&mut numbers.lines, line)?;
            numbers.lengths.push((numbers.values.len() - before) as u32);
            numbers.lines.push(line as u32);
        }
        (rest, line) = (&rest[(end + 1).min(rest.len())..], line + 1);
    }
    Ok(numbers)
}
