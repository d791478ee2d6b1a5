"""Measurement, operators and a small round."""

import numpy as np
import qutip

import qudit_qec as qq
from benchmarks import peers, simulators
from benchmarks.timing import agree, fastest, once, row, seconds

THIRTEEN_QUTRITS = "cyclic:q=3,n=13,zeros=1+2"
GOLAY = "golay:q=2"


def _beside_simulators(code: qq.StabilizerCode) -> None:
    """Each draws its own outcome, so its state is compared with our projection onto that."""
    code.distance()
    state, rng = qq.State.random(code.n, code.q, rng=0), np.random.default_rng(0)
    fusions = [simulators.qsim_measure(code, state.vector, fused) for fused in (2, 3, 4, 5)]
    qsim = fusions[np.argmin(fastest(*fusions, repeats=1))]
    qulacs = simulators.qulacs_measure(code, state.vector)
    for name, collapsed in (("qsim", qsim()), ("qulacs", qulacs().get_vector())):
        syndrome, _ = qq.measure_syndrome(collapsed, code, rng)
        expected = qq.CodeSpace(code, syndrome).project(state)
        agree(qq.fidelity(expected, collapsed) > 1 - 1e-6, name)
    ours, *theirs = fastest(lambda: qq.measure_syndrome(state, code, rng), qsim, qulacs, repeats=5)
    for name, time in zip(("qsim", "qulacs"), theirs, strict=True):
        beside = f"{name}, {seconds(time)}"
        row(f"measure {code.parameters}", seconds(ours), beside, time / ours, "×", None)


def _measure(code: qq.StabilizerCode) -> None:
    code.distance()
    state, work = qq.State.random(code.n, code.q, rng=0), f"measure {code.parameters}"
    vector, rng = state.vector, np.random.default_rng(0)
    syndrome, collapsed = qq.measure_syndrome(state, code, rng)

    def measure() -> None:
        qq.measure_syndrome(state, code, rng)

    def same(index: int, _weights: np.ndarray) -> int:
        return int(syndrome[index])

    ours, copy = fastest(measure, vector.copy)
    row(work, seconds(ours), f"copy, {seconds(copy)}", ours / copy, " copies", "≤ 15")
    ket, operators = state.to_qobj(), [generator.to_qobj() for generator in code.generators]
    gates = [peers.cirq_operations(generator, code.p) for generator in code.generators]
    for name, target, peer in (
        (
            "QuTiP",
            "≥ 30",
            lambda: peers.qutip_measure(ket, operators, code.p, same)[1].data_as(copy=False),
        ),
        ("Cirq", "≥ 100", lambda: peers.cirq_measure(vector, code, gates, same)),
    ):
        turns = [(*fastest(measure, repeats=1), *once(peer)) for _ in range(3)]
        agree(np.allclose(turns[0][2].ravel(), collapsed.vector, atol=1e-12), name)
        ours, theirs = (min(turn[i] for turn in turns) for i in (0, 1))
        row(work, seconds(ours), f"{name}, {seconds(theirs)}", theirs / ours, "×", target)


def measurement() -> None:
    """The whole syndrome of a random state."""
    _beside_simulators(qq.load_code(GOLAY))
    for name in (GOLAY, THIRTEEN_QUTRITS, "mds:q=4,n=11,d=3"):
        _measure(qq.load_code(name))


def operators() -> None:
    """One operator on 3^14 amplitudes; for unitaries, the slowest of several placements."""
    state = qq.State.random(14, 3, rng=0)
    vector, pauli = state.vector, qq.random_pauli(14, 3, 14, rng=0)
    agree(np.allclose(state.apply(pauli).vector, pauli.to_sparse() @ vector), "a Pauli")
    ours, copy = fastest(lambda: state.apply(pauli), vector.copy)
    row("a Pauli on 3^14", seconds(ours), f"copy, {seconds(copy)}", ours / copy, " copies", "≤ 2.5")
    for placements, target in (
        ([[0], [6], [12], [13]], "≤ 2.5"),
        ([[0, 1], [3, 9], [13, 0], [12, 13]], "≤ 4"),
    ):
        size, times = len(placements[0]), []
        for sites in placements:
            matrix = qq.haar_unitary(3**size, rng=0)
            moved = np.moveaxis(vector.reshape([3] * 14), sites, range(size))
            plain = np.moveaxis(
                (matrix @ moved.reshape(3**size, -1)).reshape(moved.shape), range(size), sites
            )
            agree(np.allclose(state.apply(matrix, sites).vector, plain.ravel()), "a unitary")
            times.append(fastest(lambda m=matrix, s=sites: state.apply(m, s), vector.copy))
        ours, copy = max(times, key=lambda pair: pair[0] / pair[1])
        work = f"a {size}-site unitary on 3^14"
        row(work, seconds(ours), f"copy, {seconds(copy)}", ours / copy, " copies", target)


def small_round() -> None:
    """Damage, measure, decode, recover and compare. QuTiP looks up a prebuilt recovery."""
    code, rng = qq.load_code("mds:q=3,n=5,d=3"), np.random.default_rng(0)
    state, decoder = qq.CodeSpace(code).random_state(rng), qq.decoder_for(code)
    unitary = qq.haar_unitary(3, rng)

    def ours() -> float:
        syndrome, collapsed = qq.measure_syndrome(state.apply(unitary, [2]), code, rng)
        return qq.fidelity(state, collapsed.apply(decoder.decode(syndrome).inverse()))

    ket, generators = state.to_qobj(), [generator.to_qobj() for generator in code.generators]
    error = qutip.expand_operator(qutip.Qobj(unitary), [3] * 5, 2).to("csr")
    singles = [
        qq.Pauli.single(5, s, a, b, q=3) for s in range(5) for a in range(3) for b in range(3)
    ]
    table = {tuple(code.syndrome(e).tolist()): e.inverse().to_qobj() for e in singles}

    def draw(_index: int, weights: np.ndarray) -> int:
        return int(np.searchsorted(np.cumsum(weights), rng.random() * weights.sum()))

    def theirs() -> float:
        syndrome, collapsed = peers.qutip_measure(error @ ket, generators, 3, draw)
        return abs(ket.overlap(table[syndrome] @ collapsed)) ** 2

    agree(all(abs(play() - 1) < 1e-10 for play in (ours, theirs) for _ in range(20)), "a round")
    mine, other = fastest(ours, theirs, calls=300)
    row(
        "a round on [[5,1,3]]_3",
        seconds(mine),
        f"QuTiP, {seconds(other)}",
        other / mine,
        "×",
        "≥ 5",
    )
