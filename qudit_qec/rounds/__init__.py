"""Where the two halves meet: a round on amplitudes, by tracking Paulis, or by expansion."""
