"""The checks of `verify` that need no decoder: the code space, and Knill–Laflamme."""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np

from qudit_qec.algebra.symplectic import alternating_products
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.display.markup import counted, listed
from qudit_qec.runtime import budgets, memory
from qudit_qec.runtime.progress import Progress
from qudit_qec.states.amplitudes import gaussian_vector, inner_products
from qudit_qec.states.code_space import CodeSpace, basis_states, encoded
from qudit_qec.states.knill_laflamme import TOLERANCE, leak
from qudit_qec.states.state import State, with_data
from qudit_qec.verification.report import EXHAUSTIVE, SAMPLED, SKIPPED, Check


def _random_vectors(space: CodeSpace, count: int, rng: np.random.Generator) -> State:
    """Random orthonormal code vectors, on which any violation shows with probability 1."""
    raw = gaussian_vector(space.dimension * count, rng).reshape(-1, count)
    logical = np.ascontiguousarray(np.linalg.qr(raw)[0], np.complex128)
    return encoded(space, logical.reshape(-1), (count,))


def _spans_the_eigenspace(space: CodeSpace, rng: np.random.Generator) -> bool:
    """Whether a random vector, projected one generator at a time, lies in the basis's span."""
    code = space.code
    state = State.random(code.n, code.q, rng)
    for generator in code.generators:
        total, term = state.raw.data.copy(), state
        for _ in range(code.p - 1):
            term = term.apply(generator)
            total += term.raw.data
        state = with_data(state, total / math.sqrt(inner_products(total, total)[0].real))
    return space.probability(state) >= 1 - TOLERANCE


def check_space(space: CodeSpace, rng: np.random.Generator, progress: Progress) -> Check:
    """The basis is orthonormal, every generator fixes it, and it misses no direction."""
    code, size = space.code, space.code.q**space.code.n
    if (
        size * space.dimension <= budgets.WHOLE_BASIS_AMPLITUDES
        and space.dimension <= budgets.WHOLE_BASIS_VECTORS
    ):
        vectors = basis_states(space, "the logical basis")
    else:
        vectors = _random_vectors(
            space, min(space.dimension, 1 + (size <= budgets.TWO_VECTORS_AMPLITUDES)), rng
        )
    count, columns = vectors.raw.env, vectors.raw.data.reshape(size, -1)
    gram = (
        columns.conj().T @ columns
        if count > 1
        else inner_products(vectors.raw.data, vectors.raw.data)
    )
    faults = ["not orthonormal"] * (not np.abs(gram - np.eye(count)).max() <= TOLERANCE)
    progress.start("code space", len(code.generators))
    for index, generator in enumerate(code.generators):
        moved = vectors.apply(generator).raw.data
        moved -= vectors.raw.data
        if not inner_products(moved, moved)[0].real <= TOLERANCE**2:
            faults.append(f"not fixed by generator {index}")
        del moved
        progress.advance()
    del vectors, columns
    spanned = size * code.p * len(code.generators) <= budgets.PROJECTION_AMPLITUDES
    if spanned and not _spans_the_eigenspace(space, rng):
        faults.append(f"the eigenspace is larger than {space.dimension}")
    whole = count == space.dimension
    words = "basis orthonormal" if whole else "2 random vectors orthonormal"
    words = words if whole or count > 1 else "a random vector normalized"
    detail = f"dimension {space.dimension}{'' if spanned else ' (not confirmed: too costly)'}"
    detail += f"; {words} and fixed by {counted(len(code.generators), 'generator')}"
    coverage = EXHAUSTIVE if whole and spanned else SAMPLED
    return Check("code space", coverage, listed(faults) or detail, count, len(faults))


def check_knill_laflamme(
    space: CodeSpace, weight: int, rng: np.random.Generator, progress: Progress
) -> Check:
    """No operator on ``weight`` sites, such as E†F, tells code states apart or mixes them."""
    code, name, weight = space.code, "Knill–Laflamme", min(weight, space.code.n)
    if space.dimension == 1 or weight == 0:
        reason = "there is one code state" if weight else "there are no errors to tell apart"
        return Check(name, SKIPPED, reason)
    size, local, supports = code.q**code.n, code.q**weight, math.comb(code.n, weight)

    def cost(count: int) -> int:
        return budgets.knill_laflamme_set(size, local, count)

    small = size * space.dimension <= budgets.WHOLE_BASIS_AMPLITUDES
    whole = small and supports * cost(space.dimension) <= budgets.KNILL_LAFLAMME
    count = space.dimension if whole else 2
    affordable = int(min(supports, budgets.KNILL_LAFLAMME // cost(count)))
    needed = memory.AMPLITUDE_BYTES * (4 * size * count + 4 * (local * count) ** 2)
    if not affordable or not memory.fits(needed):
        return Check(name, SKIPPED, f"operators on {counted(weight, 'site')} are too costly")
    vectors = basis_states(space, "the basis") if whole else _random_vectors(space, 2, rng)
    sets = list(combinations(range(code.n), weight)) if supports <= 10**6 else []
    if affordable < supports:
        draws = (rng.choice(code.n, weight, replace=False).tolist() for _ in range(affordable))
        sets = sorted({tuple(sorted(draw)) for draw in draws})
    progress.start(name, len(sets))
    failed = []
    for sites in sets or combinations(range(code.n), weight):
        if not leak(vectors, sites) <= TOLERANCE:
            failed.append(sites)
        progress.advance()
    tried = len(sets) or supports
    share = f"{'all' if tried == supports else f'{tried:,} of'} {supports:,} sets"
    detail = f"every operator on {share} of {counted(weight, 'site')}"
    detail += "" if count == space.dimension else ", on 2 random vectors"
    if failed:
        detail = f"fails on sites {listed(failed[0])}; tried {detail}"
    coverage = EXHAUSTIVE if count == space.dimension and tried == supports else SAMPLED
    return Check(name, coverage, detail, tried, len(failed))


def check_generators(code: StabilizerCode) -> Check:
    """Without a state: the generators commute, have order p, and are independent."""
    form, count = code.tableau.form, len(code.generators)
    clash = bool(alternating_products(code.p, code.tableau.rows, code.tableau.rows).any())
    faults = ["some do not commute"] * clash
    faults += ["g^p is not 1"] * any((g**code.p).phase for g in code.generators)
    faults += ["they are dependent"] * (len(form.x_pivots) + len(form.z_pivots) != count)
    detail = f"{count} independent and commuting, each with g^{code.p} = 1"
    return Check("generators", EXHAUSTIVE, listed(faults) or detail, count, len(faults))
