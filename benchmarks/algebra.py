"""Classical decoding, sweeps and the exact distance."""

import warnings

import galois
import numpy as np

import qudit_qec as qq
from benchmarks.states import THIRTEEN_QUTRITS
from benchmarks.timing import agree, fastest, once, row, seconds


def _reed_solomon(n: int, k: int, words: int) -> None:
    field, rng = galois.GF(n + 1), np.random.default_rng(0)
    theirs = galois.ReedSolomon(n, k, field=field)
    sent = theirs.encode(field.Random((words, k), seed=0))
    errors = field.Zeros((words, n))
    for error in errors:
        error[rng.choice(n, theirs.t, replace=False)] = rng.integers(1, n + 1, theirs.t)
    received, points = sent + errors, theirs.alpha ** np.arange(n - 1, -1, -1)
    code = qq.grs_code(points, n - k + 1, multipliers=points)
    decoder = qq.classical_decoder(code)

    def ours() -> galois.FieldArray:
        return received - decoder.decode_batch(code.syndrome(received))[0]

    def other() -> galois.FieldArray:
        return theirs.decode(received, output="codeword")

    agree(np.array_equal(ours(), sent) and np.array_equal(other(), sent), "Reed–Solomon")
    mine, peer = (words / time for time in fastest(ours, other, repeats=3))
    work = f"decode RS({n},{k}), {theirs.t} errors"
    row(work, f"{mine:,.0f} words/s", f"galois, {peer:,.0f} words/s", mine / peer, "×", "≥ 30")


def decoding() -> None:
    """From received words to code words, at the full radius."""
    _reed_solomon(80, 64, 2000)
    _reed_solomon(255, 223, 500)


def sweep() -> None:
    """One worker, and two."""
    code, shots, counts = qq.load_code("bch:q=3,n=80,d=5"), 3_000_000, set()

    def run(workers: int) -> None:
        result = qq.sweep(
            code, "depolarizing", [0.01], shots=shots, workers=workers, progress=False
        )
        counts.add(result.points[0].errors)

    one, two = fastest(lambda: run(1), lambda: run(2), repeats=5)
    agree(len(counts) == 1, "the counts of one worker and of two")
    work = "sweep [[80,64,5]]_3"
    row(f"{work}, 1 core", seconds(one), f"{shots:,} shots", shots / one, " shots/s", "≥ 300,000")
    row(f"{work}, 2 cores", seconds(two), f"1 core, {seconds(one)}", one / two, "×", "≥ 1.7")


def distance() -> None:
    """From the matrix to the exact distance, beside qLDPC, which takes minutes."""
    code = qq.load_code(THIRTEEN_QUTRITS)
    matrix, theirs = code.matrix, qq.to_qldpc(code)
    (ours,) = fastest(lambda: qq.StabilizerCode(matrix).distance())
    with warnings.catch_warnings(action="ignore"):  # qLDPC warns that it will be slow
        peer, answer = once(theirs.get_distance_exact)
    agree(answer == code.distance(), "the distance")
    work = f"distance of {code.parameters}"
    row(work, seconds(ours), f"qLDPC, {seconds(peer)}", peer / ours, "×", "≥ 1,000")
