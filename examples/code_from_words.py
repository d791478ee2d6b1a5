"""Check a code from a paper's words: the seven-qubit code that no permutation of its sites changes.

Its words are sums of Dicke states, and it has no stabilizer. They are given here as the Error
Correction Zoo lists them.
"""

import numpy as np

import qudit_qec as qq


def dicke(n: int, weight: int) -> np.ndarray:
    """The equal sum of all basis states of n qubits with so many ones."""
    vector = np.array([index.bit_count() == weight for index in range(2**n)], float)
    return vector / np.linalg.norm(vector)


zero = np.sqrt(3) * dicke(7, 0) + np.sqrt(7) * dicke(7, 5)
one = np.sqrt(7) * dicke(7, 2) - np.sqrt(3) * dicke(7, 7)
code = qq.SubspaceCode([zero, one], q=2)

report = qq.verify(code, expect="((7,2,3))", rng=0)
print(report)
assert report.verdict == "proven"

print("\nenumerator:", np.round(code.weight_enumerator(), 4).tolist())

# With a plus in place of the minus, the words are still orthogonal, but they are another code.
mistyped = qq.SubspaceCode([zero, np.sqrt(7) * dicke(7, 2) + np.sqrt(3) * dicke(7, 7)], q=2)
violation = mistyped.knill_laflamme(1).deviation
print(f"with one sign wrong: d = {mistyped.distance()}, Knill–Laflamme is off by {violation:.3f}")
assert not qq.verify(mistyped, expect="((7,2,3))", rng=0)
