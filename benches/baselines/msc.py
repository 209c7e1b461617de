"""MSC, the set-cover branch and reduce of van Rooij and Bodlaender (Discrete Applied Mathematics
159, 2011), with its rules for unique elements, subsets, subsumption, counting, folding, components
and matching. Like the original, it has no bound to prune with."""

import networkx as nx

Sets = dict[int, frozenset[int]]


def _without(sets: Sets, dropped: set[int], covered: frozenset[int] = frozenset()) -> Sets:
    left = ((name, members - covered) for name, members in sets.items() if name not in dropped)
    return {name: members for name, members in left if members}


def _take(sets: Sets, name: int) -> int:
    return 1 + _size(_without(sets, {name}, sets[name]))


def _component(sets: Sets, owners: dict[int, set[int]]) -> set[int]:
    seen = rim = {next(iter(sets))}
    while rim := {o for name in rim for element in sets[name] for o in owners[element]} - seen:
        seen = seen | rim
    return seen


def _size(sets: Sets) -> int:
    if not sets:
        return 0
    owners: dict[int, set[int]] = {}
    for name, members in sets.items():
        for element in members:
            owners.setdefault(element, set()).add(name)
    for holders in owners.values():
        if len(holders) == 1:
            return _take(sets, *holders)
    for name, members in sets.items():
        if any(other != name and members <= sets[other] for other in owners[min(members)]):
            return _size(_without(sets, {name}))
    for element, holders in owners.items():
        implied = frozenset.intersection(*(sets[name] for name in holders)) - {element}
        if implied:
            return _size(_without(sets, set(), implied))
    for name, members in sets.items():
        partners = {o for e in members if len(owners[e]) == 2 for o in owners[e]} - {name}
        beyond = frozenset().union(*(sets[other] for other in partners)) - members
        if len(beyond) < len(partners):
            return _take(sets, name)
        if len(members) == len(partners) == 2:
            return 1 + _size(_without(sets, {name, *partners}) | {name: beyond})
    part = _component(sets, owners)
    if len(part) < len(sets):
        return _size(_without(sets, part)) + _size(_without(sets, set(sets) - part))
    largest = max(sets, key=lambda name: len(sets[name]))
    if len(sets[largest]) <= 2:
        pairs = nx.Graph(tuple(members) for members in sets.values())
        return len(owners) - len(nx.max_weight_matching(pairs, maxcardinality=True))
    return min(_take(sets, largest), _size(_without(sets, {largest})))


def msc(closed: list[set[int]]) -> int:
    """The domination number."""
    return _size({vertex: frozenset(around) for vertex, around in enumerate(closed)})
