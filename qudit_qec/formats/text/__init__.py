"""Codes as people type or paste them: Pauli strings, or a matrix.

Every character is an entry, a separator, known decoration or part of a comment. `reader` has
the steps in order.
"""
