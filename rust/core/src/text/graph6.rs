//! graph6, sparse6 and digraph6, as described in Brendan McKay's `formats.txt`.

use crate::model::graph::Vertex;

/// A line's number of vertices may exceed its number of bytes by at most this much.
pub const SPARE_VERTICES: usize = 10_000_000;

/// The number of vertices of one line, its edges, and whether they are arcs.
pub fn decode(line: &[u8]) -> Result<(usize, Vec<[Vertex; 2]>, bool), String> {
    let line = line.trim_ascii();
    let line = [&b">>graph6<<"[..], b">>sparse6<<", b">>digraph6<<"]
        .iter()
        .find_map(|title| line.strip_prefix(*title))
        .unwrap_or(line);
    let directed = line.starts_with(b"&");
    let body = line.strip_prefix(b":").or(line.strip_prefix(b"&")).unwrap_or(line);
    if let Some(&stray) = body.iter().find(|byte| !(63..=126).contains(*byte)) {
        return Err(format!("{} is not a character of graph6 or sparse6", super::quoted(&[stray])));
    }
    let (skip, len) = match body {
        [126, 126, ..] => (2, 6),
        [126, ..] => (1, 3),
        _ => (0, 1),
    };
    let (size, data) =
        body[skip..].split_at_checked(len).ok_or("the line ends within the number of vertices")?;
    let vertices = size.iter().fold(0u64, |value, byte| value << 6 | u64::from(byte - 63));
    if vertices > (SPARE_VERTICES + line.len()) as u64 {
        return Err(format!("{vertices} vertices are more than a line of {} bytes may declare", line.len()));
    }
    let vertices = vertices as usize;
    let bit = |at: usize| usize::from((data[at / 6] - 63) >> (5 - at % 6) & 1);
    let mut edges = Vec::new();
    if directed || body.len() == line.len() {
        let expected = if directed { vertices * vertices } else { vertices * vertices.saturating_sub(1) / 2 }
            .div_ceil(6);
        if data.len() != expected {
            return Err(format!(
                "a graph6 line for {vertices} vertices has {expected} characters of edges, but this has {}",
                data.len()
            ));
        }
        let pairs = (0..vertices as Vertex).flat_map(|b| {
            (0..if directed { vertices as Vertex } else { b })
                .map(move |a| if directed { [b, a] } else { [a, b] })
        });
        edges.extend(pairs.enumerate().filter(|&(at, _)| bit(at) == 1).map(|(_, pair)| pair));
    } else {
        let width = (usize::BITS - vertices.saturating_sub(1).leading_zeros()) as usize;
        let mut current = 0;
        for start in (0..6 * data.len() / (width + 1)).map(|group| group * (width + 1)) {
            current += bit(start);
            let other = (1..=width).fold(0, |value, at| value << 1 | bit(start + at));
            if other.max(current) >= vertices {
                // Only the padding of the last character may point past the last vertex.
                if 6 * data.len() - start > 6 {
                    return Err(format!("an edge names a vertex past the {vertices} declared"));
                }
            } else if other > current {
                current = other;
            } else {
                edges.push([other as Vertex, current as Vertex]);
            }
        }
    }
    Ok((vertices, edges, directed))
}
