"""Classical codes, bounds and syndrome decoders. Nothing here is quantum."""
