"""What NetworkX reads about the domset backend whenever it is imported.

It is outside the package, so that `import networkx` does not have to import domset and NumPy.
"""

DEFAULTS = {"time_limit": 10, "threads": None}

_MINIMUM = (
    "It returns a minimum set. If the time runs out first, it warns and returns the best that it "
    "has. `nx.config.backends.domset` holds the `time_limit` in seconds, and the `threads`."
)
_LIMIT = {"time_limit : float, optional": "Seconds for this call."}
_SOLVERS = (
    "dominating_set",
    "connected_dominating_set",
    "min_weighted_dominating_set",
    "min_edge_dominating_set",
)


def get_info() -> dict[str, object]:
    solver = {"additional_docs": _MINIMUM, "additional_parameters": _LIMIT}
    checks: dict[str, object] = {"is_dominating_set": {}, "is_connected_dominating_set": {}}
    return {
        "backend_name": "domset",
        "project": "domset",
        "package": "domset",
        "short_summary": "Minimum dominating sets, proved optimal.",
        "default_config": DEFAULTS,
        "functions": dict.fromkeys(_SOLVERS, solver) | checks,
    }
