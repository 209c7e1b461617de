"""The question that is asked of a graph: its variant, its weights, and the check of an answer."""
