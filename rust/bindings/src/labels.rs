//! Numbers the commonest labels, whole numbers and text, without a step of Python for each.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList, PyString, PyTuple};

use crate::run::{Indices, require_memory};

/// The distinct values in ascending order, and the position of each value among them.
fn numbered(values: &[i64]) -> PyResult<(Vec<i64>, Vec<u32>)> {
    require_memory(20 * values.len(), "numbering the vertices")?;
    let (low, high) =
        values.iter().fold((i64::MAX, i64::MIN), |(low, high), &at| (low.min(at), high.max(at)));
    if high.abs_diff(low) / 2 >= values.len() as u64 {
        let mut distinct = values.to_vec();
        distinct.sort_unstable();
        distinct.dedup();
        let places: rustc_hash::FxHashMap<i64, u32> = distinct.iter().copied().zip(0..).collect();
        return Ok((distinct, values.iter().map(|value| places[value]).collect()));
    }
    let (mut places, mut distinct) = (vec![0; high.abs_diff(low) as usize + 1], Vec::new());
    values.iter().for_each(|value| places[value.abs_diff(low) as usize] = 1);
    for (place, value) in places.iter_mut().zip(low..=high).filter(|(place, _)| **place == 1) {
        *place = distinct.len() as u32;
        distinct.push(value);
    }
    Ok((distinct, values.iter().map(|value| places[value.abs_diff(low) as usize]).collect()))
}

#[pyfunction]
pub fn number_integers<'py>(
    py: Python<'py>,
    values: PyReadonlyArray1<'_, i64>,
) -> PyResult<(Bound<'py, PyArray1<i64>>, Indices<'py>)> {
    let (distinct, places) = numbered(values.as_slice()?)?;
    Ok((distinct.into_pyarray(py), places.into_pyarray(py)))
}

/// Calls `read` on both ends of each pair. Returns `None` if an item is not a tuple of two, or `read` rejects an end.
fn ends<'py, T>(
    pairs: &Bound<'py, PyList>,
    mut read: impl FnMut(&Bound<'py, PyAny>) -> Option<T>,
) -> Option<Vec<T>> {
    let mut found = Vec::with_capacity(2 * pairs.len());
    for pair in pairs {
        let pair = pair.cast_exact::<PyTuple>().ok().filter(|pair| pair.len() == 2)?;
        for end in pair.iter_borrowed() {
            found.push(read(&end)?);
        }
    }
    Some(found)
}

/// The labels and the ends of tuples of whole numbers, in ascending order, or of text, in order of appearance.
/// `None` for anything else.
#[pyfunction]
pub fn number_pairs<'py>(
    pairs: &Bound<'py, PyList>,
) -> PyResult<Option<(Bound<'py, PyTuple>, Indices<'py>)>> {
    let py = pairs.py();
    require_memory(16 * pairs.len(), "numbering the vertices")?;
    if let Some(values) = ends(pairs, |end| end.cast_exact::<PyInt>().ok()?.extract().ok()) {
        let (distinct, places) = numbered(&values)?;
        return Ok(Some((PyTuple::new(py, distinct)?, places.into_pyarray(py))));
    }
    let places = PyDict::new(py);
    let place = |end: &Bound<'py, PyAny>| match places.get_item(end.cast_exact::<PyString>().ok()?).ok()? {
        Some(known) => known.extract().ok(),
        None => Some(places.len() as u32).filter(|&next| places.set_item(end, next).is_ok()),
    };
    Ok(ends(pairs, place).map(|entry| (places.keys().to_tuple(), entry.into_pyarray(py))))
}

/// The ends of the edges of an adjacency list, without loops. Each row holds the neighbours of one of `places`.
#[pyfunction]
pub fn number_neighbours<'py>(
    places: &Bound<'py, PyDict>,
    rows: &Bound<'py, PyList>,
    directed: bool,
) -> PyResult<Indices<'py>> {
    let as_small = |label: &Bound<'py, PyAny>| label.cast_exact::<PyInt>().ok()?.extract::<usize>().ok();
    // An array is far quicker to look small numbers up in than a dict.
    let mut small = vec![None; 2 * places.len()];
    for (label, place) in places.iter().map(|entry| entry.0).zip(0u32..) {
        as_small(&label).and_then(|at| small.get_mut(at)).into_iter().for_each(|entry| *entry = Some(place));
    }
    let mut ends = Vec::new();
    for (row, tail) in rows.iter().zip(0u32..) {
        for label in row.try_iter()? {
            let label = label?;
            let head = match as_small(&label).and_then(|at| *small.get(at)?) {
                Some(head) => head,
                None => places.as_any().get_item(label)?.extract()?,
            };
            if ends.len() + 2 > ends.capacity() {
                require_memory(8 * ends.len(), "numbering the vertices")?;
            }
            if tail < head || directed && tail != head {
                ends.extend([tail, head]);
            }
        }
        places.py().check_signals()?;
    }
    Ok(ends.into_pyarray(places.py()))
}
