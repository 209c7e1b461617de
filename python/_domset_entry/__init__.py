"""Entry points that must run before the `domset` package is imported."""
