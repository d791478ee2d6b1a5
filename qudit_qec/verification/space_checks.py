"""The checks of `verify` that need no decoder: the code space, and Knill–Laflamme.

A set of code vectors is held as one `State`, whose environment numbers them. Comparisons are
written as ``not x <= TOLERANCE``, so that NaN counts as a fault.
"""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np

from qudit_qec.algebra.symplectic import alternating_products
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.display.markup import counted, listed
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.runtime import budgets, memory
from qudit_qec.runtime.arguments import ComplexArray
from qudit_qec.runtime.progress import Progress
from qudit_qec.states.amplitudes import gaussian_vector, inner_products
from qudit_qec.states.code_space import CodeSpace, basis_states, encoded
from qudit_qec.states.knill_laflamme import TOLERANCE, leak
from qudit_qec.states.state import State, with_data
from qudit_qec.verification.report import EXHAUSTIVE, SAMPLED, SKIPPED, Check

CODE_SPACE = "code space"
KNILL_LAFLAMME = "Knill–Laflamme"

#: The random code vectors that stand in for a large basis: the fewest that can be told apart.
_RANDOM_VECTORS = 2
#: The memory asked for Knill–Laflamme, in copies of the vectors and of their matrix on the sites.
_WORKING_COPIES = 4


def check_space(space: CodeSpace, rng: np.random.Generator, progress: Progress) -> Check:
    """The basis is orthonormal, every generator fixes it, and it misses no direction.

    It is exhaustive if the budgets allow both the whole basis and the search for a direction
    that it misses. Otherwise it is a sample.
    """
    code = space.code
    generators = len(code.generators)

    vectors = _vectors_to_check(space, rng)
    count = vectors.raw.env
    faults = []
    if not _are_orthonormal(vectors):
        faults.append("not orthonormal")
    progress.start(CODE_SPACE, generators)
    for index, generator in enumerate(code.generators):
        if not _are_fixed(vectors, generator):
            faults.append(f"not fixed by generator {index}")
        progress.advance()
    del vectors  # the projection needs their memory

    can_project = code.q**code.n * code.p * generators <= budgets.PROJECTION_AMPLITUDES
    if can_project and not _spans_the_eigenspace(space, rng):
        faults.append(f"the eigenspace is larger than {space.dimension}")

    detail = f"dimension {space.dimension}"
    if not can_project:
        detail += " (not confirmed: too costly)"
    if count == space.dimension:
        detail += "; basis orthonormal"
    elif count > 1:
        detail += f"; {count} random vectors orthonormal"
    else:
        detail += "; a random vector normalized"
    detail += f" and fixed by {counted(generators, 'generator')}"
    coverage = EXHAUSTIVE if count == space.dimension and can_project else SAMPLED
    return Check(CODE_SPACE, coverage, listed(faults) or detail, count, len(faults))


def _vectors_to_check(space: CodeSpace, rng: np.random.Generator) -> State:
    """The logical basis if it is small, or else two random code vectors, or one."""
    if _basis_is_small(space) and space.dimension <= budgets.WHOLE_BASIS_VECTORS:
        return basis_states(space, "the logical basis")
    if space.code.q**space.code.n <= budgets.TWO_VECTORS_AMPLITUDES:
        return _random_vectors(space, min(space.dimension, _RANDOM_VECTORS), rng)
    return _random_vectors(space, 1, rng)


def _basis_is_small(space: CodeSpace) -> bool:
    amplitudes: int = space.code.q**space.code.n * space.dimension
    return amplitudes <= budgets.WHOLE_BASIS_AMPLITUDES


def _random_vectors(space: CodeSpace, count: int, rng: np.random.Generator) -> State:
    """Random orthonormal code vectors, on which any violation shows with probability 1."""
    gaussian = gaussian_vector(space.dimension * count, rng).reshape(-1, count)
    orthonormal, _ = np.linalg.qr(gaussian)
    logical = np.ascontiguousarray(orthonormal, np.complex128)
    return encoded(space, logical.reshape(-1), (count,))


def _squared_norm(amplitudes: ComplexArray) -> float:
    return float(inner_products(amplitudes, amplitudes)[0].real)


def _are_orthonormal(vectors: State) -> bool:
    count = vectors.raw.env
    if count == 1:  # it may be very long, and this makes no copy of it
        return abs(_squared_norm(vectors.raw.data) - 1) <= TOLERANCE
    columns = vectors.raw.data.reshape(-1, count)
    gram = columns.conj().T @ columns
    return bool(np.abs(gram - np.eye(count)).max() <= TOLERANCE)


def _are_fixed(vectors: State, generator: Pauli) -> bool:
    difference = vectors.apply(generator).raw.data
    difference -= vectors.raw.data
    return _squared_norm(difference) <= TOLERANCE**2


def _spans_the_eigenspace(space: CodeSpace, rng: np.random.Generator) -> bool:
    """Whether a random vector, projected one generator at a time, lies in the basis's span.

    The projector onto the states that g fixes is (1 + g + … + g^(p−1))/p.
    """
    code = space.code
    state = State.random(code.n, code.q, rng)
    for generator in code.generators:
        total = state.raw.data.copy()
        term = state
        for _ in range(code.p - 1):
            term = term.apply(generator)
            total += term.raw.data
        state = with_data(state, total / math.sqrt(_squared_norm(total)))
    return space.probability(state) >= 1 - TOLERANCE


def check_knill_laflamme(
    space: CodeSpace, weight: int, rng: np.random.Generator, progress: Progress
) -> Check:
    """No operator on ``weight`` sites, such as E†F, tells code states apart or mixes them.

    It is exhaustive if the budget allows every set of sites on the whole basis. Otherwise the
    basis gives way to two random vectors, and then the sets to a sample. If not even one set
    is affordable, it is skipped.
    """
    code = space.code
    weight = min(weight, code.n)
    if weight == 0:
        return Check(KNILL_LAFLAMME, SKIPPED, "there are no errors to tell apart")
    if space.dimension == 1:
        return Check(KNILL_LAFLAMME, SKIPPED, "there is one code state")
    sites_in_words = counted(weight, "site")

    set_count = math.comb(code.n, weight)
    whole_basis = (
        _basis_is_small(space) and _affordable_sets(code, weight, space.dimension) >= set_count
    )
    vector_count = space.dimension if whole_basis else _RANDOM_VECTORS
    affordable = _affordable_sets(code, weight, vector_count)
    if affordable == 0 or not memory.fits(_bytes_for_one_set(code, weight, vector_count)):
        return Check(KNILL_LAFLAMME, SKIPPED, f"operators on {sites_in_words} are too costly")

    if whole_basis:
        vectors = basis_states(space, "the basis")
    else:
        vectors = _random_vectors(space, vector_count, rng)
    if affordable >= set_count:
        sets = list(combinations(range(code.n), weight))
    else:
        sets = _random_sets(code.n, weight, affordable, rng)

    progress.start(KNILL_LAFLAMME, len(sets))
    failed = []
    for sites in sets:
        if not leak(vectors, sites) <= TOLERANCE:
            failed.append(sites)
        progress.advance()

    every_set = len(sets) == set_count
    every_vector = vector_count == space.dimension
    share = "all" if every_set else f"{len(sets):,} of"
    detail = f"every operator on {share} {set_count:,} sets of {sites_in_words}"
    if not every_vector:
        detail += f", on {vector_count} random vectors"
    if failed:
        detail = f"fails on sites {listed(failed[0])}; tried {detail}"
    coverage = EXHAUSTIVE if every_set and every_vector else SAMPLED
    return Check(KNILL_LAFLAMME, coverage, detail, len(sets), len(failed))


def _affordable_sets(code: StabilizerCode, weight: int, vector_count: int) -> int:
    """On how many sets of ``weight`` sites the budget lets so many vectors be checked."""
    cost = budgets.knill_laflamme_set(code.q**code.n, code.q**weight, vector_count)
    return budgets.KNILL_LAFLAMME // cost


def _bytes_for_one_set(code: StabilizerCode, weight: int, vector_count: int) -> int:
    vectors: int = code.q**code.n * vector_count
    matrix: int = (code.q**weight * vector_count) ** 2
    return memory.AMPLITUDE_BYTES * _WORKING_COPIES * (vectors + matrix)


def _random_sets(n: int, size: int, draws: int, rng: np.random.Generator) -> list[tuple[int, ...]]:
    """The distinct sets among so many draws of ``size`` sites."""
    sets = set()
    for _ in range(draws):
        sites = rng.choice(n, size, replace=False).tolist()
        sets.add(tuple(sorted(sites)))
    return sorted(sets)


def check_generators(code: StabilizerCode) -> Check:
    """Without a state: the generators commute, have order p, and are independent."""
    tableau = code.tableau
    count = len(code.generators)
    rank = len(tableau.form.x_pivots) + len(tableau.form.z_pivots)
    faults = []
    if alternating_products(code.p, tableau.rows, tableau.rows).any():
        faults.append("some do not commute")
    if any((generator**code.p).phase for generator in code.generators):
        faults.append("g^p is not 1")
    if rank != count:
        faults.append("they are dependent")
    detail = f"{count} independent and commuting, each with g^{code.p} = 1"
    return Check("generators", EXHAUSTIVE, listed(faults) or detail, count, len(faults))
