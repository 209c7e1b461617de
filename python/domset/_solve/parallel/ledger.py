"""Tracks the tasks of a proof: which are due, which are running, and what they reported."""

from __future__ import annotations

from dataclasses import dataclass, field

from ... import _core
from .checkpoint import Checkpoint, Saved, State, digest
from .tasks import Branch, Report, Task

# A search task ends by splitting what is left, so tasks are short while there are fewer branches
# than workers. Later, they are long enough to outweigh the cost of sending them.
_SPLITTING_SECONDS = 0.03
_SEARCH_SECONDS = 0.5
_SLOTS_AT_FULL_RATE = 128
_MAX_BRANCHES = 400

# The other engines cannot save their state, so each of their attempts is longer than the last.
_FIRST_TRY_SECONDS = 2.0
_TRY_GROWTH = 4


def search_seconds(slots: int) -> float:
    """The length of a task. It grows with the cluster, so that the driver's rate of messages stays
    constant."""
    return _SEARCH_SECONDS * max(1, slots / _SLOTS_AT_FULL_RATE)


def keys_of(kernel: _core.Kernel) -> set[str]:
    return {digest(kernel.encode(index)) for index in range(len(kernel))}


@dataclass
class Component:
    index: int
    key: str
    # The branches that wait for a task, next first. None if the whole portfolio runs instead.
    branches: list[Branch] | None = None
    # The tasks that have not reported.
    out: list[Task] = field(default_factory=list)
    tries: int = 0

    def unsearched(self) -> list[Branch] | None:
        if self.branches is None:
            return None
        return [branch for task in self.out for branch in task.branches or []] + self.branches


class Ledger:
    def __init__(self, kernel: _core.Kernel, run: _core.Run, seed: int) -> None:
        self.kernel, self._run, self._seed = kernel, run, seed
        self._all = [
            Component(i, digest(kernel.encode(i))) for i in range(len(kernel)) if self._is_open(i)
        ]
        self._open = list(self._all)
        # Entries of a checkpoint that match no component here, kept for the run that they suit.
        self._foreign: dict[str, Saved] = {}
        self._components: dict[str, _core.Component] = {}
        self.task_seconds: list[float] = []
        self.work = 0

    def component(self, part: Component) -> _core.Component:
        if part.key not in self._components:
            self._components[part.key] = _core.Component(self.kernel.encode(part.index))
        return self._components[part.key]

    def _is_open(self, index: int) -> bool:
        lower, upper = self.kernel.bounds_of(index)
        return lower < upper

    def open_parts(self) -> list[Component]:
        self._open = [part for part in self._open if self._is_open(part.index)]
        return [] if self.kernel.bounds()[0] == _core.UNBOUNDED else self._open

    def restore(self, state: State, checkpoint: Checkpoint) -> None:
        for part in self._all:
            saved = state.components.get(part.key)
            if saved is not None:
                if not self.kernel.learn(part.index, saved.best, saved.lower, self._run):
                    raise checkpoint.refusal("the checkpoint contradicts the graph")
                part.branches = None if saved.branches is None else list(saved.branches)
                self._close_if_exhausted(part)
        keys = {part.key for part in self._all}
        self._foreign = {key: saved for key, saved in state.components.items() if key not in keys}

    def components(self) -> dict[str, Saved]:
        saved = dict(self._foreign)
        for part in self._all:
            branches = part.unsearched() if self._is_open(part.index) else None
            lower = self.kernel.bounds_of(part.index)[0]
            saved[part.key] = Saved(lower, self.kernel.best_of(part.index), branches)
        return saved

    def begin_searches(self, everywhere: bool) -> None:
        for part in self.open_parts():
            if part.branches is None and (everywhere or self.kernel.suits_branching(part.index)):
                part.branches = [([], b"")]

    def issue(self, slots: int, most_seconds: float) -> tuple[Component, Task] | None:
        """The next task, for the component with the fewest running tasks. `slots` tasks run at
        once."""
        ready = (p for p in self._open if p.branches or (p.branches is None and not p.out))
        part = min(
            (p for p in ready if self._is_open(p.index)), key=lambda p: len(p.out), default=None
        )
        if part is None:
            return None
        # The component moves to the back, so that ties are served round robin.
        self._open.remove(part)
        self._open.append(part)
        share = None
        if part.branches is None:
            seconds = _FIRST_TRY_SECONDS * _TRY_GROWTH**part.tries
            part.tries += 1
        else:
            plenty = len(part.branches) >= 2 * slots or slots == 1
            seconds = search_seconds(slots) if plenty else _SPLITTING_SECONDS
            # Neighbouring branches cost about the same, so dealing them out in turn balances the
            # tasks.
            dealt = slice(0, slots * _MAX_BRANCHES, slots)
            share = part.branches[dealt]
            del part.branches[dealt]
        upper, best = self.kernel.bounds_of(part.index)[1], self.kernel.best_of(part.index)
        task = Task(
            part.key,
            min(seconds, most_seconds),
            share,
            upper,
            best,
            (self._seed + part.tries) % 2**64,
        )
        part.out.append(task)
        return part, task

    def withdraw(self, part: Component, task: Task, left: list[Branch] | None = None) -> None:
        """Takes back a task and requeues the branches that it `left`, by default all of them."""
        if part.branches is not None:
            part.branches[:0] = (task.branches or []) if left is None else left
        elif left is None:
            part.tries -= 1
        part.out = [other for other in part.out if other is not task]

    def settle(self, part: Component, task: Task, report: Report) -> None:
        if not self.kernel.learn(part.index, report.best, report.lower, self._run):
            raise RuntimeError("a worker's answer contradicts the graph")
        self.task_seconds.append(report.seconds)
        self.work += report.work
        self.withdraw(part, task, report.left)
        self._close_if_exhausted(part)

    def _close_if_exhausted(self, part: Component) -> None:
        # A size is refuted only once no branch waits and every task has reported.
        if part.branches == [] and not part.out:
            self.kernel.learn(part.index, None, self.kernel.bounds_of(part.index)[1], self._run)
