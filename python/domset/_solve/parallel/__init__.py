"""Proofs cut into tasks, for executors and checkpoints."""
