"""The physics half: amplitudes. Nothing here sees a decoder."""
