"""The random streams of one verification, all of which come from its seed.

Each round on a state vector has a stream of its own, so that it can be replayed alone.
"""

from __future__ import annotations

import numpy as np

# What tells the streams of one seed apart.
_ERRORS = 0
_ROUND = 1
_VECTORS = 2


def error_stream(seed: int) -> np.random.Generator:
    """Draws the errors and the erased sites of all rounds."""
    return np.random.default_rng([seed, _ERRORS])


def round_stream(seed: int, trial: int) -> np.random.Generator:
    """Draws the logical state and the measurement's outcome in one round."""
    return np.random.default_rng([seed, _ROUND, trial])


def vector_stream(seed: int) -> np.random.Generator:
    """Draws the vectors and the sets of sites for the checks that need no decoder."""
    return np.random.default_rng([seed, _VECTORS])
