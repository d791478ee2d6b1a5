"""Logical gates: what a gate on the sites does to the code space."""
