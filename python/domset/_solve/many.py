"""Many graphs, solved in chunks and answered in order."""

from __future__ import annotations

import os
import re
import time
import warnings
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError, wait
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, groupby, islice
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

from .. import _core
from .._docs import with_shared_docs
from .._errors import GraphError, NoSolutionFound
from .._io.files.graph6 import from_line
from .._model.arguments import seconds, seed_bits, thread_count
from .._model.graph import Graph
from .._model.keywords import VariantKeywords, stated
from .._model.kinds.labelling import check_kind
from .._model.reading import as_graph, options_for, with_options
from .._result import Result
from .call import Call
from .parallel.lease import check, grant, revoke
from .parallel.pool import Pool, warn_of_failure
from .progress import Observer
from .solve import solve

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Chunks grow until one takes this long, or holds this many graphs or edges.
_CHUNK_SECONDS = 0.2
_MAX_CHUNK = 8192
_MAX_CHUNK_EDGES = 2_000_000

_GRAPH6 = re.compile(r"(>>(graph|sparse|digraph)6<<)?[:&]?[?-~]+\s*")

OnError: TypeAlias = Literal["warn", "raise", "ignore"]

# A graph6 line, a graph, or the error that reading it gave.
Item: TypeAlias = bytes | Graph | GraphError

# An error, a result, or for speed the core's own row: the vertices, the edges, the set, the lower
# bound and the seconds.
Outcome: TypeAlias = Exception | Result | tuple[int, int, list[int], int, float]


@dataclass(frozen=True)
class Job:
    time_limit: float | None
    threads: int
    seed: int
    variant: VariantKeywords
    lease: str | None = None

    def observer(self) -> Observer | bool:
        return self.lease is not None and Observer(False, on_tick=partial(check, self.lease))


def make_job(
    time_limit: Any, threads: Any, seed: Any, variant: VariantKeywords, remote: bool
) -> Job:
    # Iterators are copied, or the first graph would exhaust them.
    kept: Any = {
        k: list(v) if isinstance(v, Iterator) else v for k, v in stated({**variant}).items()
    }
    if kept.keys() & {"kind", "k"}:
        check_kind(kept.get("kind"), kept.get("k"))
    threads = thread_count(1 if remote and threads is None else threads)
    return Job(seconds(time_limit), threads, seed_bits(seed), kept)


def _solve_one(item: Item, job: Job) -> Outcome:
    if isinstance(item, GraphError):
        return item
    try:
        if isinstance(item, bytes):
            item = Graph(from_line(item, 1))
        limits: dict[str, Any] = {"time_limit": job.time_limit, "threads": job.threads}
        return solve(item, seed=job.seed, progress=job.observer(), **limits, **job.variant)
    except _core.TextError as error:
        return GraphError(error.args[1])
    except (ValueError, NoSolutionFound, MemoryError) as error:
        # A traceback would keep the graph alive.
        return error.with_traceback(None) if str(error) else MemoryError("out of memory")


def solve_chunk(items: list[Any], job: Job) -> tuple[list[Outcome], float]:
    started = time.perf_counter()
    outcomes: list[Outcome] = []
    for kind, group in groupby(items, type):
        check(job.lease)
        if kind is bytes and not job.variant:
            with Call(None, job.threads, job.observer()) as call:
                rows = _core.solve_graph6(list(group), job.time_limit, job.seed, call.run)
                call.raise_error()
            outcomes += [GraphError(row) if isinstance(row, str) else row for row in rows]
        else:
            outcomes += [_solve_one(item, job) for item in group]
    return outcomes, time.perf_counter() - started


def _take(items: Iterator[Item], count: int) -> list[Item]:
    chunk: list[Item] = []
    edges = 0
    for item in islice(items, count):
        chunk.append(item)
        edges += (
            item.num_edges
            if isinstance(item, Graph)
            else len(item)
            if isinstance(item, bytes)
            else 0
        )
        if edges > _MAX_CHUNK_EDGES:
            break
    return chunk


def _next_size(done: int, took: float) -> int:
    return max(1, min(int(done * _CHUNK_SECONDS / max(took, 1e-9)), 4 * done, _MAX_CHUNK))


def solve_chunks(
    items: Iterator[Item], job: Job, executor: Any
) -> Iterator[tuple[list[Item], list[Outcome]]]:
    """Chunks of `items` with their outcomes, in order."""
    if executor is not None:
        items = chain((yield from _solve_remotely(items, job, executor)), items)
    size = 1
    while chunk := _take(items, size):
        outcomes, took = solve_chunk(chunk, job)
        # Only graph6 lines gain from being solved together.
        size = _next_size(len(chunk), took) if isinstance(chunk[-1], bytes) else 1
        yield chunk, outcomes


def _solve_remotely(
    items: Iterator[Item], job: Job, executor: Any
) -> Generator[tuple[list[Item], list[Outcome]], None, list[Item]]:
    """Returns the items that were taken but not solved, if the executor fails."""
    pool, lease, size = Pool(executor), grant(), 1
    chunks: deque[list[Item]] = deque()
    futures: deque[Any] = deque()
    slots = 1
    try:
        while True:
            while len(chunks) < slots and (chunk := _take(items, size)):
                chunks.append(chunk)
            if not chunks:
                return []
            try:
                slots = 2 * pool.workers()
                for chunk in list(chunks)[len(futures) :]:
                    futures.append(pool.submit(solve_chunk, chunk, replace(job, lease=lease)))
                if not wait([futures[0]], 0.05).done and not futures[0].cancelled():
                    continue
                outcomes, took = futures.popleft().result()
            except (Exception, CancelledError) as error:
                warn_of_failure(error)
                return [item for chunk in chunks for item in chunk]
            size = _next_size(len(chunks[0]), took)
            yield chunks.popleft(), outcomes
    finally:
        for future in futures:
            future.cancel()
        if futures:
            pool.call_off(lease)
        revoke(lease)


def _to_item(variant: VariantKeywords, data: Any) -> Item:
    try:
        return data if isinstance(data, bytes) else as_graph(data, None, variant)
    except GraphError as error:
        if isinstance(data, str) and _GRAPH6.fullmatch(data) and not os.path.exists(data):
            return GraphError(f"{error}; if this is a graph6 line, give it as bytes: line.encode()")
        return error


def to_result(outcome: Outcome) -> Result:
    if isinstance(outcome, Result):
        return outcome
    if isinstance(outcome, Exception):
        return Result(frozenset(), 0, 0, 0, False, "error", 0.0, {"error": str(outcome)})
    nodes, edges, chosen, lower, took = outcome
    size, optimal = len(chosen), len(chosen) == lower
    status: Any = "optimal" if optimal else "time_limit"
    return Result(
        frozenset(chosen),
        size,
        size,
        lower,
        optimal,
        status,
        took,
        {"method": "auto", "nodes": nodes, "edges": edges},
    )


def _results(outcomes: Iterable[Outcome], errors: OnError) -> Iterator[Result]:
    for index, outcome in enumerate(outcomes):
        if errors != "ignore" and isinstance(outcome, Exception):
            message = f"the graph at index {index} failed: {outcome}"
            if errors == "raise":
                outcome.args = (message,)
                raise outcome
            warnings.warn(
                f'{message}. Its result has the status "error", and its size of 0 is no answer. '
                'Later failures are not warned of; say errors="raise" to stop at one, or '
                'errors="ignore" if you check each status',
                RuntimeWarning,
                stacklevel=2,
            )
            errors = "ignore"
        yield to_result(outcome)


@with_shared_docs()
def solve_many(
    graphs: Iterable[Any] | str | os.PathLike[str],
    *,
    executor: Any = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    errors: OnError = "warn",
    **variant: Unpack[VariantKeywords],
) -> Iterator[Result]:
    """Solve many graphs lazily and in bounded memory.

    Args:
        graphs (iterable or path): Inputs that `solve` takes, or graph6 and sparse6 lines as
            `bytes`, which is by far the fastest. It may also be the path of a file of such lines.
        time_limit (float, optional): Seconds for each graph.
        threads (int, optional): Threads for each chunk of graphs. The default is all cores, or one
            with an executor.
        errors (str): What to do about a graph that cannot be read or has no solution. With "warn"
            and "ignore", it gives a result of size 0 whose status is "error", with the message in
            `stats["error"]`, and the run goes on. "warn" also warns of the first such graph.
            "raise" raises what `solve` would.

    Returns:
        Iterator[Result]: One result for each graph, in the order of the input.

    Raises:
        GraphError: The file of `graphs` cannot be read.
        ValueError

    Examples:
        >>> [result.size for result in solve_many([[(0, 1)], b"Dhc", [(0, 1), (2, 3)]])]
        [1, 2, 2]
    """
    if errors not in get_args(OnError):
        raise ValueError(f'errors must be "warn", "raise" or "ignore", not {errors!r}')
    job = make_job(time_limit, threads, seed, variant, remote=executor is not None)
    items: Iterator[Item]
    if isinstance(graphs, (str, os.PathLike)):
        from .._io.files.reader import read_each

        items = (
            g if isinstance(g, bytes) else with_options(g, options_for(variant))
            for g in read_each(graphs, options_for(variant))
        )
    else:
        items = map(partial(_to_item, variant), graphs)
    chunks = solve_chunks(items, job, executor)
    return _results((outcome for _, outcomes in chunks for outcome in outcomes), errors)
