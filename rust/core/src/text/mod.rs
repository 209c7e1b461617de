//! The inner loops of the file readers. They take UTF-8 text whose lines end in `\n`.

pub mod cells;
pub mod graph6;
pub mod numbers;
mod places;
pub mod table;

#[derive(Debug, PartialEq, Eq)]
pub struct TextError {
    /// Counted from 1.
    pub line: usize,
    pub message: String,
}

/// A token as an error message shows it.
fn quoted(token: &[u8]) -> String {
    format!("{:?}", String::from_utf8_lossy(&token[..token.len().min(40)]))
}

/// Makes room to push, where a plain push would abort the process if memory ran out.
fn make_room<T>(items: &mut Vec<T>, line: usize) -> Result<(), TextError> {
    items.try_reserve(2).map_err(|_| too_large(line))
}

fn too_large(line: usize) -> TextError {
    TextError { line, message: "the file is too large for the memory available".into() }
}
