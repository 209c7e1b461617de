"""Pure-Python baselines. Each takes closed neighbourhoods, a set for each vertex 0..n-1."""
