"""Counts, polynomials, frequencies and samples, against brute force and published numbers."""

import json
import math
import random
import warnings
from collections import Counter
from fractions import Fraction

import domset
import networkx as nx
import pytest
from hypothesis import given
from scipy.stats import chisquare

from .support import DEPTH, command, hard_edges, pace_text, solutions, subsets, variants


def check_minimum(graph, keywords, valid):
    def cost(chosen):
        return sum(keywords.get("weights", {}).get(v, 1) for v in chosen)

    best = [chosen for chosen in valid if cost(chosen) == min(map(cost, valid))]
    assert domset.count_sets(graph, **keywords) == len(best)
    if not best:
        with pytest.raises(domset.Infeasible):
            domset.frequencies(graph, **keywords)
        return
    held = {v: Fraction(sum(v in chosen for chosen in best), len(best)) for v in graph}
    assert domset.frequencies(graph, **keywords) == held
    assert set(domset.sample_sets(graph, 4, **keywords)) <= set(best)


def check_all(graph, keywords, valid):
    sizes = Counter(map(len, valid))
    assert domset.domination_polynomial(graph, **keywords) == [
        sizes[k] for k in range(len(graph) + 1)
    ]
    assert domset.count_sets(graph, "all", **keywords) == len(valid)


@given(variants())
def test_every_variant_equals_brute_force(case):
    graph, keywords = case
    valid = solutions(graph, **keywords)
    check_minimum(graph, keywords, valid)
    listed = len(list(domset.minimal_sets(graph, **keywords))) if valid else 0
    assert domset.count_sets(graph, "minimal", **keywords) == listed
    if not keywords.get("connected"):
        check_all(graph, keywords, valid)


@pytest.mark.parametrize(
    "keywords",
    [
        {"times": 2},
        {"spacing": 2},
        {"limits": [domset.Limit([0, 1, 2], 1, 2)]},
        {"kind": "perfect"},
        {"kind": "locating"},
        {"kind": "k_domination", "k": 2},
        {"share": 0.7},
    ],
    ids=str,
)
def test_further_keywords_equal_the_check_of_every_set(keywords):
    for seed in range(6 * DEPTH):
        graph = nx.gnp_random_graph(7, 0.4, seed)
        converted = domset.Graph(graph)
        valid = [
            chosen
            for chosen in subsets(graph)
            if domset.is_dominating(converted, chosen, **keywords)
        ]
        check_minimum(graph, keywords, valid)
        if "share" not in keywords:
            check_all(graph, keywords, valid)


def test_labellings_are_counted_and_sampled():
    graph = nx.cycle_graph(7)
    listed = list(domset.minimum_sets(graph, kind="roman"))
    assert domset.count_sets(graph, kind="roman") == len(listed)
    assert all(labels in listed for labels in domset.sample_sets(graph, 9, kind="roman"))


def test_larger_graphs_agree_with_listing():
    for seed in range(4 * DEPTH):
        rng = random.Random(seed)
        for graph in (
            nx.barabasi_albert_graph(34, 1 + seed % 2, seed),
            nx.gnp_random_graph(30, 0.3, seed),
            nx.random_geometric_graph(32, 0.25, seed=seed),
        ):
            counts = domset.domination_polynomial(graph)
            listed = sum(1 for _ in domset.minimum_sets(graph))
            assert next(filter(None, counts)) == listed == domset.count_sets(graph)
            assert domset.count_sets(graph, "minimal") == sum(1 for _ in domset.minimal_sets(graph))
            # Every graph has an odd number of dominating sets (Brouwer, 2009).
            assert sum(counts) % 2 == 1
            weights = {v: rng.randint(1, 2) for v in graph}
            assert domset.count_sets(graph, weights=weights) == len(
                list(domset.minimum_sets(graph, weights=weights))
            )


def test_published_counts():
    assert domset.count_sets(nx.grid_2d_graph(8, 8), "all") == 1_904_212_088_591_018_521
    assert domset.count_sets(nx.grid_2d_graph(6, 6), "minimal") == 349_178
    assert domset.count_sets(nx.grid_2d_graph(12, 12)) == 21_600
    assert domset.domination_polynomial(nx.complete_graph(150))[1:] == [
        math.comb(150, k) for k in range(1, 151)
    ]
    assert domset.count_sets(nx.star_graph(3000), "all") == 2**3000 + 1
    assert domset.count_sets(nx.cycle_graph(3001)) == 3001 * 1002 // 2


@pytest.mark.parametrize(
    ("graph", "keywords"),
    [
        (nx.path_graph(19), {}),
        (nx.disjoint_union(nx.petersen_graph(), nx.path_graph(5)), {}),
        (nx.grid_2d_graph(5, 5), {}),
        (nx.cycle_graph(9), {"connected": True}),
    ],
)
def test_samples_are_uniform_and_seeded(graph, keywords):
    listed = list(domset.minimum_sets(graph, **keywords))
    drawn = domset.sample_sets(graph, 200 * len(listed), seed=1, **keywords)
    counts = Counter(drawn)
    assert counts.keys() == set(listed)
    assert chisquare(list(counts.values())).pvalue > 0.001
    again, other = (domset.sample_sets(graph, len(drawn), seed=seed, **keywords) for seed in (1, 2))
    assert again == drawn != other


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda g: domset.count_sets(g, "some"), "which must be"),
        (lambda g: domset.count_sets(g, "all", connected=True), "connected cannot"),
        (lambda g: domset.domination_polynomial(g, share=0.5), "share cannot"),
        (lambda g: domset.count_sets(g, "minimal", kind="perfect"), "kind cannot"),
        (lambda g: domset.count_sets(g, "all", kind="roman"), "'roman' cannot"),
        (lambda g: domset.count_sets(g, kind="paired"), "minimum_sets"),
        (lambda g: domset.frequencies(g, kind="roman"), "'roman' cannot"),
        (lambda g: domset.sample_sets(g, -1), "count must be"),
    ],
)
def test_what_cannot_be_counted_is_refused(ask, words):
    with pytest.raises(ValueError, match=words):
        ask([(0, 1), (1, 2)])


@pytest.mark.parametrize("which", ["minimum", "minimal", "all"])
def test_a_count_is_whole_or_raises(which):
    with pytest.raises(domset.NoSolutionFound):
        domset.count_sets(hard_edges(), which, time_limit=0.05)


def test_progress_ends_with_all_done():
    seen = []
    domset.count_sets(nx.grid_2d_graph(5, 5), "all", progress=seen.append)
    assert seen == sorted(seen) and len(seen) > 5 and seen[-1] == (25, 25)


def test_partial_roles_keep_what_is_proved():
    graph = nx.Graph([*map(tuple, hard_edges().tolist()), ("a", "b"), ("b", "c")])
    roles = domset.roles(graph, time_limit=0.3, partial=True)
    assert [roles[v] for v in ("a", "b", "c", 0)] == ["never", "always", "never", "unknown"]
    assert domset.roles([(0, 1)], partial=True) == {0: "sometimes", 1: "sometimes"}


@pytest.mark.parametrize("listing", [domset.minimum_sets, domset.minimal_sets])
def test_a_list_that_is_cut_short_says_so(listing):
    sets = listing(hard_edges(), time_limit=0.05)
    with pytest.warns(RuntimeWarning, match="before the end of the list"):
        list(sets)
    assert not sets.complete
    sets = listing([(0, 1)], time_limit=60)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(list(sets)) == 2 and sets.complete


def test_a_picture_shades_by_frequency():
    graph = nx.path_graph(5)
    axes = domset.draw(graph, domset.frequencies(graph))
    shades = [
        value
        for dots in axes.collections
        if dots.get_array() is not None
        for value in dots.get_array()
    ]
    assert sorted(shades) == pytest.approx([1 / 3, 1 / 3, 2 / 3, 2 / 3])


def test_the_commands(tmp_path):
    path = "p ds 4 3\n1 2\n2 3\n3 4\n"
    assert command("count", "-", "--which", "all", stdin=path).stdout == "9\n"
    assert json.loads(command("polynomial", "-", "--json", stdin=path).stdout) == [0, 0, 4, 4, 1]
    assert command("frequencies", "-", stdin=path).stdout.startswith("1\t0.5\n")
    assert len(command("sample", "-", 3, stdin=path).stdout.splitlines()) == 3
    star = "p ds 20001 20000\n" + "".join(f"1 {leaf}\n" for leaf in range(2, 20002))
    assert len(command("count", "-", "--which", "all", stdin=star).stdout) > 6000
    hard = pace_text(hard_edges())
    assert command("sets", "-", "--time-limit", 0.05, stdin=hard).returncode == 4
    assert "unknown" in command("roles", "-", "--time-limit", 0.05, "--partial", stdin=hard).stdout
