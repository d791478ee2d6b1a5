"""Magic-state distillation with Reed–Muller codes, for qubits, qutrits and five levels.

A T gate that is done with a noisy magic state is a perfect T and then a phase error. So noisy T
gates on all sites of the logical |+⟩ give the logical magic state under dephasing. It is kept
only if the syndrome is 0, and is then better than those that were used up.
"""

import qudit_qec as qq

START = 0.05

for q, m in [(2, 4), (3, 2), (5, 1)]:
    code = qq.load_code(f"reed-muller:q={q},m={m}")
    gate = qq.logical_action(code, "T†")
    threshold = qq.pseudo_threshold(code, "dephasing", decoder="detect")
    print(f"{code.parameters}: T† on every site is the logical {gate.name}")
    print(f"  it improves magic states whose error is below {threshold:.6f}")

    error, cost = START, 1.0
    for level in (1, 2):
        kept = qq.correction_fidelity(code, f"dephasing:p={error}", decoder="detect")
        error = 1 - kept.entanglement_fidelity
        cost *= code.n / kept.acceptance
        print(f"  level {level}: error {error:.2e}, from {cost:,.0f} states with the error {START}")
