"""Limits, shares by group and amounts, against brute force."""

import math
import pickle
import random
from fractions import Fraction

import domset
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from domset import Amounts, Limit
from scipy import sparse

from .support import DEPTH, command, subsets

NUMBERS = [[1], [0, 1, 2, 3], [0.1, 0.2, 0.7], [10**8 + 1, 10**8, 3]]


def exact(number):
    return Fraction(str(number))


def random_limits(rng, sites, numbers=NUMBERS):
    limits = []
    for _ in range(rng.randint(0, 3)):
        some, values = [v for v in sites if rng.random() < 0.6], rng.choice(numbers)
        weights = None if values == [1] else {v: rng.choice(values) for v in some}
        sums = sorted(
            sum(exact((weights or {}).get(v, 1)) for v in some if rng.random() < 0.4) for _ in "ab"
        )
        least, most = rng.choice([(0, sums[1]), (sums[0], None), sums, [sums[0]] * 2])
        limits.append(Limit(some, least, most, weights))
    return limits


def keeps(chosen, limits):
    def holds(limit):
        use = sum(exact((limit.weights or {}).get(v, 1)) for v in chosen & set(limit.sites))
        return limit.at_least <= use and (limit.at_most is None or use <= limit.at_most)

    return all(map(holds, limits))


def random_case(seed, numbers=NUMBERS):
    rng = random.Random(seed)
    graph = nx.gnp_random_graph(rng.randint(1, 8), rng.choice([0.2, 0.4]), rng)
    groups = {v: rng.choice("ab") for v in graph}
    options = [
        {"weights": {v: rng.randint(0, 5) for v in graph}},
        {"times": 2},
        {"independent": True},
        {"candidates": [v for v in graph if rng.random() < 0.8]},
        {"include": [v for v in graph if rng.random() < 0.15]},
        {"share": 0.6},
        *[
            {
                "share": {name: rng.choice([0, 0.5, 0.7, 1]) for name in set(groups.values())},
                "groups": groups,
                "demand": {v: rng.randint(0, 4) for v in graph},
            }
        ]
        * 2,
    ]
    keywords = {"limits": random_limits(rng, graph, numbers)}
    for option in options:
        keywords |= option if rng.random() < 0.25 else {}
    return graph, keywords


def allowed_sets(graph, keywords):
    include = set(keywords.get("include", ()))
    return [
        chosen
        for chosen in subsets(include | set(keywords.get("candidates", graph)))
        if include <= chosen
        and keeps(chosen, keywords["limits"])
        and not (keywords.get("independent") and graph.subgraph(chosen).edges)
    ]


def reached(graph, chosen, keywords, distance=1):
    near = dict(nx.all_pairs_shortest_path_length(graph, distance))
    return {v for v in graph if len(chosen & near[v].keys()) >= keywords.get("times", 1)}


def serves(graph, chosen, keywords, distance=1):
    groups, share = keywords.get("groups", dict.fromkeys(graph)), keywords.get("share", 1)
    demand, met = (
        keywords.get("demand", dict.fromkeys(graph, 1)),
        reached(graph, chosen, keywords, distance),
    )
    return all(
        sum(demand[v] for v in met if groups[v] == name)
        >= exact(share[name] if isinstance(share, dict) else share)
        * sum(demand[v] for v in graph if groups[v] == name)
        for name in set(groups.values())
    )


def cost(chosen, keywords):
    return sum(keywords.get("weights", {}).get(v, 1) for v in chosen)


def answer(ask, field):
    try:
        result = ask()
    except domset.Infeasible:
        return None
    assert result.optimal
    return getattr(result, field)


def test_covers_and_their_lists_equal_brute_force():
    infeasible = 0
    for seed in range(400 * DEPTH):
        graph, keywords = random_case(seed, [*NUMBERS, [10**15 + 1, 10**15, 2]])
        valid = [c for c in allowed_sets(graph, keywords) if serves(graph, c, keywords)]
        least = min((cost(chosen, keywords) for chosen in valid), default=None)
        assert answer(lambda: domset.solve(graph, **keywords), "cost") == least, seed  # noqa: B023
        infeasible += least is None
        some = frozenset(list(graph)[:: 1 + seed % 2])
        assert domset.is_dominating(graph, some, **keywords) == (some in valid), seed
        if valid:
            best = [chosen for chosen in valid if cost(chosen, keywords) == least]
            listed = list(domset.minimum_sets(graph, **keywords))
            assert len(listed) == len(best) and set(listed) == set(best), seed
            always = {v for v, role in domset.roles(graph, **keywords).items() if role == "always"}
            assert always == frozenset.intersection(*best), seed
    assert 40 < infeasible / DEPTH < 300


def test_budgeted_questions_equal_brute_force():
    for seed in range(250 * DEPTH):
        (graph, keywords), budget = random_case(seed), seed % 6
        within = [c for c in allowed_sets(graph, keywords) if cost(c, keywords) <= budget]
        radii = (r for r in range(8) if any(serves(graph, c, keywords, r) for c in within))
        found = answer(lambda: domset.k_center(graph, budget, **keywords), "radius")  # noqa: B023
        assert found == next(radii, None), seed
        plain = {k: v for k, v in keywords.items() if k not in ("share", "groups", "demand")}
        most = max((len(reached(graph, chosen, plain)) for chosen in within), default=None)
        found = answer(lambda: domset.maximum_coverage(graph, budget, **plain), "covered")  # noqa: B023
        assert found == most, seed


def certified(graph, path, keywords):
    least = answer(lambda: domset.certify(graph, path, **keywords), "cost")
    bound = math.inf if least is None else least
    assert domset.check_certificate(graph, path, **keywords) == (bound, bound)
    return least


def test_certificates_of_limits_and_shares_are_accepted(tmp_path):
    for seed in range(150 * DEPTH):
        graph, keywords = random_case(seed)
        valid = [c for c in allowed_sets(graph, keywords) if serves(graph, c, keywords)]
        least = min((cost(chosen, keywords) for chosen in valid), default=None)
        assert certified(graph, tmp_path / "a", keywords) == least, seed


def test_amounts_equal_brute_force(tmp_path):
    for seed in range(200 * DEPTH):
        rng = random.Random(seed)
        sites, values = range(rng.randint(1, 8)), rng.choice([*NUMBERS, [0, 1 / 3, 2 / 3, 1.5]])
        table = {c: {s: rng.choice([0, *values]) for s in sites} for c in "xyz"}
        amount = {
            c: {s: Fraction(a).limit_denominator(100) for s, a in row.items()}
            for c, row in table.items()
        }
        needs = {c: sum(a for a in amount[c].values() if rng.random() < 0.5) for c in table}
        keywords = {"need": {c: float(need) for c, need in needs.items()}}
        if seed % 2:
            needs = {c: Fraction(3, 10) * sum(amount[c].values()) for c in table}
            keywords = {"need_share": 0.3}
        keywords |= {"weights": {s: rng.randint(0, 9) for s in sites}}
        keywords |= {"limits": random_limits(rng, sites)[:1]}
        valid = [
            chosen
            for chosen in allowed_sets(sites, keywords)
            if all(sum(amount[c][s] for s in chosen) >= needs[c] for c in table)
        ]
        least = min((cost(chosen, keywords) for chosen in valid), default=None)
        assert answer(lambda: domset.solve(Amounts(table), **keywords), "cost") == least, seed  # noqa: B023
        if seed % 3 == 0:
            assert certified(Amounts(table), tmp_path / "a", keywords) == least, seed


def test_every_layout_of_amounts_is_read_alike(tmp_path):
    wide = np.array([[3, 1.5, 0], [0, 2, 4]])
    long = pd.DataFrame(
        [(c, s, wide[c, s]) for c, s in zip(*wide.nonzero(), strict=True)],
        columns=["species", "pu", "amount"],
    )
    long.to_csv(path := tmp_path / "puvspr.dat", index=False)
    named = long.set_axis(["client", "site", "litres"], axis=1)
    tables = [
        *map(Amounts, (wide, wide.astype(np.float32), sparse.csr_array(wide), long, named)),
        Amounts(wide.T, sites_in_rows=True),
        Amounts(long.set_axis(list("abc"), axis=1), columns=list("abc")),
        pickle.loads(pickle.dumps(Amounts(long))),
        domset.read_graph(path, **domset.describe(path).keywords),
        path,
        wide,
    ]
    for table in tables:
        assert domset.solve(table, need=[4.5, 2]).vertices == {0, 1}
    assert domset.describe(path).kind == "amounts"
    assert command("solve", path, "--need-share", 0.9).stdout.split() == ["3", "0", "1", "2"]


def test_single_precision_amounts_meet_the_decimal_that_they_stand_for():
    assert domset.solve(Amounts(np.full((1, 11), 0.7, np.float32)), need=7).size == 10


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda: Amounts([[1, -2]]), "the amount from site 1 to client 0"),
        (lambda: Amounts([[1, math.inf]]), "the amount from site 1"),
        (lambda: Amounts([{"species": 1, "pu": 2, "amount": 3}] * 2), "more than one row"),
        (lambda: domset.solve(Amounts([[1, 2]])), "need="),
        (lambda: domset.solve(Amounts([[1, 2]]), need=1, times=2), "times cannot be combined"),
        (lambda: domset.solve(Amounts([[1, 2]]), need_share=17), "between 0 and 1"),
        (lambda: domset.solve(Amounts([[1, 2]]), need=4), "needs 4, but .* only 3"),
        (lambda: domset.greedy(Amounts([[1, 2]])), "not Amounts"),
        (lambda: domset.maximum_coverage(Amounts([[1, 2]]), 1), "use solve"),
        (lambda: domset.solve(domset.Graph([(0, 1)]), need=1), "is for domset.Amounts"),
        (lambda: Limit([0], 2, 1), "exceeds"),
        (lambda: Limit([0], -1), "0 or more"),
        (lambda: domset.solve([(0, 1)], limits=[([0], 1)]), "list of domset.Limit"),
        (lambda: domset.solve([(0, 1)], limits=[Limit([5], 1)]), r"limits\[0\]: 5 is not"),
        (lambda: domset.solve([(0, 1)], limits=[Limit([0], 1)], connected=True), "connected"),
        (lambda: domset.solve([(0, 1)], share={"a": 1}), "needs groups="),
        (lambda: domset.solve([(0, 1)], groups=["a", "b"]), "groups need share="),
        (lambda: domset.solve([(0, 1)], share={"a": 1}, groups=["a", "b"]), "group 'b'"),
        (lambda: domset.solve([(0, 1)], share={"c": 1}, groups=["a", "a"]), "in group 'c'"),
        (lambda: domset.solve([(0, 1)], share=0.5, groups=["a", None]), "1 has no group"),
    ],
)
def test_mistakes_are_named(ask, words):
    with pytest.raises(ValueError, match=words):
        ask()


def test_a_certificate_refuses_numbers_that_it_would_have_to_round(tmp_path):
    table = Amounts(np.random.default_rng(0).random((2, 5)))
    with pytest.raises(ValueError, match="nine digits"):
        domset.certify(table, tmp_path / "a", need=1)


def test_infeasible_limits_say_which_conflict():
    path = nx.path_graph(9)
    idle, few = Limit([8], at_most=1), Limit(range(5), at_most=1, name="west")
    with pytest.raises(domset.Infeasible) as caught:
        domset.solve(path, limits=[idle, few, Limit([0, 1, 2], at_least=2)], targets=[0])
    assert str(caught.value).endswith(
        "picked keeps to limit 'west' (at most 1) and limits[2] (at least 2)"
    )
    with pytest.raises(
        domset.Infeasible, match=r"dominates every target and keeps to limit 'west'"
    ):
        domset.solve(path, limits=[idle, few])
    for ask in domset.maximum_coverage, domset.k_center:
        with pytest.raises(
            domset.Infeasible, match=r"limits\[1\] \(at least 3\) and .* \(at most 2"
        ):
            ask(path, 2, limits=[idle, Limit(None, at_least=3)])


def test_reports_show_limits_groups_and_amounts():
    keywords = {
        "limits": [Limit([0, 1], at_most=2.5, weights=[2, 1.5, 0, 0])],
        "groups": list("aabb"),
    }
    summary = domset.report(nx.path_graph(4), {1}, **keywords)
    assert (summary.limits, summary.groups) == ((1.5,), {"a": 1, "b": 0.5})
    assert "1.5 used; the limit is at most 2.5" in str(summary) and "group 'b'" in str(summary)
    summary = domset.report(Amounts([[3, 1.5, 0], [0, 2, 4]]), {1}, need=2)
    assert (summary.targets["amount"], summary.targets["covered"]) == ([1.5, 2], [False, True])


def test_a_checkpoint_knows_its_limits(tmp_path):
    graph, path = nx.cycle_graph(9), tmp_path / "run.json"
    for _ in range(2):
        assert domset.solve(graph, limits=[Limit([0, 1, 2], 2)], checkpoint=path).size == 4
    with pytest.raises(domset.CheckpointError):
        domset.solve(graph, limits=[Limit([0, 1, 2], 1)], checkpoint=path)


def test_the_command_line_takes_limits_and_groups(tmp_path):
    towns = tmp_path / "towns.csv"
    rows = (f"t{x},{x},0,{1 + (x > 5)},{x < 3},{x}\n" for x in range(9))
    towns.write_text("name,x,y,zone,west,price\n" + "".join(rows))

    def picks(*flags):
        done = command("solve", towns, "--distance", 1, *flags)
        return done.stdout.split()[1:] or done.stderr

    assert len(picks("--limits", "west", "2..")) == 4
    assert picks("--groups", "zone", "--share", "1=0,2=100%") == ["t7"]
    assert "limit 'all' (at most 10)" in picks("--limits", "all", "price=..10")
    assert "not a range" in picks("--limits", "all", "two")
