"""One round on n qutrits in a fresh process, whose peak memory is then its own."""

import json
import sys

import psutil

import qudit_qec as qq
from benchmarks.timing import once


def _code(n: int) -> tuple[qq.StabilizerCode, str]:
    """The cyclic code of length 17; below that, the Golay code with further sites in |+⟩."""
    if n == 17:
        return qq.load_code("cyclic:q=3,n=17,zeros=1"), "hartmann-tzeng"
    golay = [g.on(range(11), n) for g in qq.load_code("cyclic:q=3,n=11,zeros=1").generators]
    padding = [qq.Pauli.single(n, site, a=1, q=3) for site in range(11, n)]
    return qq.StabilizerCode.from_paulis(golay + padding), "table"


def _peak() -> int:
    with open("/proc/self/status") as status:
        return 1024 * next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))


def main(n: int) -> None:
    """Print the round's figures as JSON."""
    code, method = _code(n)
    decoder, error = qq.decoder_for(code, method), qq.random_unitary(n, 3, sites=[3, 9], rng=0)
    decoder.decode(code.syndrome(qq.random_pauli(n, 3, 2, rng=0)))
    qq.correction_round(qq.load_code("mds:q=3,n=5,d=3"), rng=0)  # loads the kernels
    with open("/proc/self/clear_refs", "w") as marks:
        marks.write("5")  # Linux starts the peak anew
    before = psutil.Process().memory_info().rss

    def play() -> qq.Round:
        return qq.correction_round(code, error, decoder=decoder, rng=0, keep_states=False)

    time, played = once(play)
    peak = _peak()
    time = min([time, *(once(play)[0] for _ in range(4 if n < 16 else 1))])
    figures = {"seconds": time, "fidelity": played.fidelity, "peak": peak, "added": peak - before}
    print(json.dumps(figures | {"estimate": qq.round_memory(code)}))


if __name__ == "__main__":
    main(int(sys.argv[1]))
