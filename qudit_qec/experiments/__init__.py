"""Where the two halves meet: rounds, verification, fidelities and sweeps."""
