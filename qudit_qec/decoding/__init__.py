"""The algebra half: from a syndrome to a Pauli. Nothing here sees amplitudes."""
