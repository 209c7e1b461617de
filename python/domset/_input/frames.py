"""pandas frames: tables of edges, and labelled adjacency matrices."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from .._errors import GraphError
from .adjacency import are_mutual, from_adjacency
from .arrays import as_text, from_ends
from .columns import SAMPLE_ROWS, SAY_COLUMNS, Sample, check_all_pairs, choose_ends
from .directions import type_column, with_types
from .edges import Attributes, Edges
from .labels import check_spellings
from .names import end_columns, find_pair, word
from .options import ReadOptions


def _is_counted(index: Any) -> bool:
    """Whether these are the labels that pandas gives when there are none."""
    return index.dtype.kind in "iu" and list(index) == list(range(len(index)))


def _are_rows_of_edges(frame: Any) -> bool:
    """Of a square frame with no labels: two rows are edges, as in an array, and so are three or
    four that hold words, or no zero and nothing that mirrors."""
    values = frame.to_numpy()
    worded = values.dtype.kind not in "biuf"
    lopsided = len(frame) <= 4 and (worded or (values.all() and (values != values.T).any()))
    return len(frame) == 2 or bool(lopsided and (worded or not (values[:, :2] % 1).any()))


def _as_matrix(frame: Any, options: ReadOptions) -> Edges | None:
    """The adjacency matrix that a frame is if its rows and its columns have the same labels."""
    if frame.shape[1] == len(frame) + 1 and len(frame) > 1:
        labelled = frame.set_index(frame.iloc[:, 0]).iloc[:, 1:]
        found = None if end_columns(list(frame.columns)) else _as_matrix(labelled, options)
        if found is not None:
            return found
    if frame.shape[0] != frame.shape[1] or frame.empty:
        return None
    rows, place = list(frame.index), {str(name): at for at, name in enumerate(frame.columns)}
    if len(place) == len(rows) and place.keys() == set(map(str, rows)):
        if _is_counted(frame.index) and _is_counted(frame.columns) and _are_rows_of_edges(frame):
            return None
        order = [place[str(label)] for label in rows]
        return from_adjacency(tuple(rows), frame.iloc[:, order].infer_objects().to_numpy(), options)
    values = frame.to_numpy()
    if (
        len(place) == len(rows) > 2
        and _is_counted(frame.index)
        and values.dtype.kind in "biuf"
        and (values == values.T).all()
        and not values.diagonal().any()
    ):
        return from_adjacency(tuple(frame.columns), values, options)
    return None


def _sample(frame: Any) -> Sample:
    head = frame.iloc[:SAMPLE_ROWS].astype(object)
    # The index that went through a CSV file is a nameless column.
    names = ["" if word(name) == "unnamed0" else name for name in frame.columns]
    return Sample(names, as_text(head.where(head.notna(), None).to_numpy().tolist()))


def from_frame(frame: Any, options: ReadOptions) -> Edges:
    if options.columns is None and (matrix := _as_matrix(frame, options)) is not None:
        return matrix
    sample = _sample(frame)
    if options.columns is not None:
        columns = find_pair(options.columns, list(frame.columns))
    else:
        if (
            sample.width > 2
            and len(frame) > 3
            and end_columns(list(frame.columns)) is None
            and are_mutual(sample.rows, whole=False)
            and are_mutual(frame.to_numpy().tolist())
        ):
            raise GraphError(
                "each row looks like a vertex and its neighbours; give a dict of them, "
                f"or {SAY_COLUMNS}"
            )
        columns = choose_ends(sample)
    if max(columns) >= frame.shape[1]:
        raise GraphError(f"edges need two columns, but the columns are {list(frame.columns)}")
    ends = frame.iloc[:, list(columns)]
    missing = ends.isna().any(axis=1)
    if missing.any():
        raise GraphError(f"row {missing.idxmax()!r} of the frame lacks a vertex; drop or fill it")
    # Columns of different types would be promoted to floats, which round large integers.
    same = ends.dtypes.iloc[0] == ends.dtypes.iloc[1] and ends.dtypes.iloc[0].kind in "iuf"
    edges = from_ends(ends.to_numpy() if same else ends.astype(object).to_numpy())
    check_spellings(edges.labels)
    others = {
        n: frame.iloc[:, at].to_numpy() for at, n in enumerate(frame.columns) if at not in columns
    }
    edges = replace(edges, values=Attributes.of_columns(others, len(frame)) if others else None)
    if options.columns is None and not options.uses_values:
        check_all_pairs(sample, columns, len(edges.labels), edges.ends.reshape(-1, 2))
    if (typed := type_column(sample)) is not None and options.directed is None:
        kind_of, kinds = frame.iloc[:, typed].astype(str).factorize()
        edges = with_types(edges, list(kinds), kind_of)
    return replace(edges, origin="frame, columns {} and {}".format(*map(sample.title, columns)))
