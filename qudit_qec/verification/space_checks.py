"""The checks of `verify` that need no decoder: the code space, and Knill–Laflamme."""

import math
from itertools import combinations

import numpy as np

from qudit_qec.algebra.symplectic import alternating_products
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.display.markup import counted, listed
from qudit_qec.runtime import memory
from qudit_qec.runtime.progress import Progress
from qudit_qec.states.code_space import CodeSpace
from qudit_qec.states.knill_laflamme import TOLERANCE, leak
from qudit_qec.states.state import State, gaussian_vector, inner_products
from qudit_qec.verification.report import EXHAUSTIVE, SAMPLED, SKIPPED, Check

_WHOLE_BASIS, _TWO_VECTORS, _PROJECTION_WORK = 1 << 22, 1 << 25, 10**9
_LEAK_WORK = 2 * 10**10


def _random_vectors(space: CodeSpace, count: int, rng: np.random.Generator) -> State:
    """Random orthonormal code vectors, on which any violation shows with probability 1."""
    raw = gaussian_vector(space.dimension * count, rng).reshape(-1, count)
    logical = np.ascontiguousarray(np.linalg.qr(raw)[0], np.complex128)
    return space._encode(logical.reshape(-1), (count,))


def _spans_the_eigenspace(space: CodeSpace, rng: np.random.Generator) -> bool:
    """Whether a random vector, projected one generator at a time, lies in the basis's span."""
    code = space.code
    state = State.random(code.n, code.q, rng)
    for generator in code.generators:
        total, term = state._data.copy(), state
        for _ in range(code.p - 1):
            term = term.apply(generator)
            total += term._data
        state = state._like(total / math.sqrt(inner_products(total, total)[0].real))
    return space.probability(state) >= 1 - TOLERANCE


def check_space(space: CodeSpace, rng: np.random.Generator, progress: Progress) -> Check:
    """The basis is orthonormal, every generator fixes it, and it misses no direction."""
    code, size = space.code, space.code.q**space.code.n
    if size * space.dimension <= _WHOLE_BASIS and space.dimension <= 256:
        vectors = space._identity(1, "the logical basis")
    else:
        vectors = _random_vectors(space, min(space.dimension, 1 + (size <= _TWO_VECTORS)), rng)
    count, columns = vectors._env, vectors._data.reshape(size, -1)
    gram = columns.conj().T @ columns if count > 1 else inner_products(vectors._data, vectors._data)
    faults = ["not orthonormal"] * (not np.abs(gram - np.eye(count)).max() <= TOLERANCE)
    progress.start("code space", len(code.generators))
    for index, generator in enumerate(code.generators):
        moved = vectors.apply(generator)._data
        moved -= vectors._data
        if not inner_products(moved, moved)[0].real <= TOLERANCE**2:
            faults.append(f"not fixed by generator {index}")
        del moved
        progress.advance()
    del vectors, columns
    spanned = size * code.p * len(code.generators) <= _PROJECTION_WORK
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
        return int(size * count * (local * count + 100) + 100 * (local * count) ** 2 + 10**6)

    small = size * space.dimension <= _WHOLE_BASIS
    whole = small and supports * cost(space.dimension) <= _LEAK_WORK
    count = space.dimension if whole else 2
    affordable = int(min(supports, _LEAK_WORK // cost(count)))
    needed = memory.AMPLITUDE_BYTES * (4 * size * count + 4 * (local * count) ** 2)
    if not affordable or not memory.fits(needed):
        return Check(name, SKIPPED, f"operators on {counted(weight, 'site')} are too costly")
    vectors = space._identity(1, "the basis") if whole else _random_vectors(space, 2, rng)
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
    form, count = code._form, len(code.generators)
    clash = bool(alternating_products(code.p, code._rows, code._rows).any())
    faults = ["some do not commute"] * clash
    faults += ["g^p is not 1"] * any((g**code.p).phase for g in code.generators)
    faults += ["they are dependent"] * (len(form.x_pivots) + len(form.z_pivots) != count)
    detail = f"{count} independent and commuting, each with g^{code.p} = 1"
    return Check("generators", EXHAUSTIVE, listed(faults) or detail, count, len(faults))
