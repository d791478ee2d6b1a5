"""How long may a qutrit code idle? Exact fidelities under a Lindbladian from QuTiP."""

import qutip

import qudit_qec as qq

code = qq.load_code("five-qudit:q=3")
detuning = 0.2 * qutip.num(3)
decay, dephasing = qutip.destroy(3), 0.5 * qutip.num(3)

print("time   bare qutrit   corrected")
for time in (0.01, 0.03, 0.1, 0.3):
    noise = qq.Channel.from_lindbladian(detuning, [decay, dephasing], time=time)
    bare = qutip.process_fidelity(noise.to_qobj(3))
    corrected = qq.correction_fidelity(code, noise).entanglement_fidelity
    print(f"{time:<6} {bare:<13.6f} {corrected:.6f}")
