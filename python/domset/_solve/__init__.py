"""The public solvers, and what they share."""
