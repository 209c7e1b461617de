"""Certificates: the model of a problem, the proof of its bounds, and the check of both."""
