"""Infers what a table is, and what each of its columns does. `rules` has the order of the rules."""
