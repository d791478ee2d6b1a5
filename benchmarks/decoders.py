"""The decoders for any code, and the distance of a sparse one. Every side keeps to one core."""

import contextlib
import io
import warnings
from collections.abc import Callable

import galois
import numpy as np

import qudit_qec as qq
from benchmarks.timing import agree, fastest, once, row, seconds
from qudit_qec.runtime.threads import single_threaded

RATE = 0.05


class Shifts:
    """The same random shifts on the toric code of distance 8, for every decoder."""

    def __init__(self, q: int, shots: int) -> None:
        self.code = qq.load_code(f"toric:q={q},d=8")
        n, rng = self.code.n, np.random.default_rng(0)
        self.errors = rng.integers(1, q, (shots, n)) * (rng.random((shots, n)) < RATE)
        generators = np.array(self.code.matrix, int)[:, n:]
        self.syndromes = -self.errors @ generators.T % q
        # The peers get all 64 Z checks. The code has dropped the last, which the others fix.
        independent = generators[generators.any(axis=1)]
        self.checks = np.vstack([independent, -independent.sum(axis=0) % q])
        self.logicals = np.array([logical.b for logical in self.code.logical_z], int)
        self.decoder = qq.decoder_for(self.code, "bp-osd", noise=f"shift:p={RATE}")

    def ours(self) -> np.ndarray:
        with single_threaded():
            return np.array(self.decoder.decode_batch(self.syndromes)[0][:, : self.code.n], int)

    def one_by_one(self, decode: Callable, convert: Callable, shots: int) -> Callable:
        """The work of a peer that takes single syndromes."""
        syndromes = convert(self.errors[:shots] @ self.checks.T % self.code.q)
        return lambda: np.array([decode(syndrome) for syndrome in syndromes], int)

    def failures(self, found: np.ndarray) -> float:
        left = (self.errors[: len(found)] - found) % self.code.q
        agree(not (left @ self.checks.T % self.code.q).any(), "an answer's syndrome")
        return float((left @ self.logicals.T % self.code.q).any(axis=1).mean())

    def compare(self, peer: str, theirs: Callable, speed: str | None, share: str | None) -> None:
        """Two rows: the speeds, and the failures."""
        mine, other = self.ours(), theirs()
        times = fastest(self.ours, theirs, repeats=2)
        rates = len(mine) / times[0], len(other) / times[1]
        work = f"bp-osd, {self.code.name}"
        beside = f"{peer}, {rates[1]:,.0f} shots/s"
        row(work, f"{rates[0]:,.0f} shots/s", beside, rates[0] / rates[1], "×", speed)
        lost = self.failures(mine), self.failures(other)
        beside = f"{peer}, {lost[1]:.2%} of {len(other):,}"
        row(
            "its failures", f"{lost[0]:.2%} of {len(mine):,}", beside, lost[0] / lost[1], "×", share
        )


def belief_propagation() -> None:
    """Qutrits beside qLDPC's union-find, and qubits beside ldpc's BP-OSD and PyMatching."""
    import ldpc
    import pymatching
    import qldpc

    qutrits = Shifts(3, 40_000)
    union_find = qldpc.decoders.GUFDecoder(galois.GF(3)(qutrits.checks))
    qutrits.compare(
        "qLDPC", qutrits.one_by_one(union_find.decode, galois.GF(3), 3000), "≥ 50", "≤ 0.1"
    )

    qubits = Shifts(2, 40_000)
    checks = qubits.checks.astype(np.uint8)
    # Of six settings that were tried, these fail least and run fastest.
    careful = {"bp_method": "product_sum", "osd_method": "osd_cs", "osd_order": 7}
    quick = {"bp_method": "minimum_sum", "ms_scaling_factor": 0.625, "osd_method": "osd_0"}
    for peer, settings, targets in (
        ("ldpc, OSD-CS", careful, ("≥ 1", "≤ 1")),
        ("ldpc, OSD-0", quick, (None, None)),
    ):
        bp_osd = ldpc.BpOsdDecoder(checks, error_rate=RATE, max_iter=8, **settings)
        qubits.compare(peer, qubits.one_by_one(bp_osd.decode, np.uint8, 40_000), *targets)
    matching = pymatching.Matching(checks)
    syndromes = np.uint8(qubits.errors @ qubits.checks.T % 2)
    qubits.compare("PyMatching", lambda: matching.decode_batch(syndromes).astype(int), None, None)


def likelihood() -> None:
    """Whole shots, from drawing the error to judging the answer."""
    code, shots = qq.load_code("surface:q=3,d=9"), 20_000

    def run() -> qq.SweepResult:
        options = {"decoder": "maximum-likelihood", "workers": 1, "progress": False}
        return qq.sweep(code, "shift", [0.1], shots=shots, **options)

    (time,) = fastest(run, repeats=2)
    agree(abs(run().points[0].error_rate - 0.050) < 0.006, "the rate of maximum likelihood")
    work = f"maximum-likelihood, {code.name}"
    row(work, seconds(time), f"{shots:,} shots", shots / time, " shots/s", "≥ 1,000")


def sparse_distance() -> None:
    """From the two check matrices to the exact distance."""
    import qldpc
    from codedistance import CSScodeDistance

    code = qq.load_code("surface:q=2,d=9")
    hx, hz = (np.array(part.check_matrix, int) for part in (code.x_code, code.z_code))

    def ours() -> int:
        with single_threaded():
            return qq.css_code(hx, hz, 2).distance()

    def clusters() -> int:
        with contextlib.redirect_stdout(io.StringIO()):
            both = (CSScodeDistance(hx, hz, "connectedClusterMW", {}, kind) for kind in "XZ")
            return min(result["d"] for result in both)

    mine, by_clusters = fastest(ours, clusters, repeats=5)
    with warnings.catch_warnings(action="ignore"):
        by_qldpc, answer = once(qldpc.codes.CSSCode(hx, hz).get_distance_exact)
    agree(ours() == clusters() == answer == 9, "the distance")
    for peer, time in (("codedistance", by_clusters), ("qLDPC", by_qldpc)):
        row(
            f"distance of {code.name}",
            seconds(mine),
            f"{peer}, {seconds(time)}",
            time / mine,
            "×",
            "≥ 5",
        )
