"""The random streams of one verification, all of which come from its seed.

Each round on a state vector has a stream of its own, so that it can be replayed alone.
"""

from __future__ import annotations

import numpy as np

# What tells the streams of one seed apart.
_ERRORS = 0
_ROUND = 1
_VECTORS = 2
_SUPERPOSITIONS = 3
_CONTROLS = 4


def error_stream(seed: int) -> np.random.Generator:
    """Draws the errors and the erased sites of all rounds."""
    return np.random.default_rng([seed, _ERRORS])


def round_stream(seed: int, trial: int) -> np.random.Generator:
    """Draws the logical state and the measurement's outcome in one round."""
    return np.random.default_rng([seed, _ROUND, trial])


def vector_stream(seed: int) -> np.random.Generator:
    """Draws the vectors and the coefficients for the checks that need no decoder."""
    return np.random.default_rng([seed, _VECTORS])


def superposition_stream(seed: int) -> np.random.Generator:
    """Draws the code states that carry every error, and the coefficients of those errors."""
    return np.random.default_rng([seed, _SUPERPOSITIONS])


def control_stream(seed: int) -> np.random.Generator:
    """Draws the states and the outcomes of the rounds that must fail."""
    return np.random.default_rng([seed, _CONTROLS])
