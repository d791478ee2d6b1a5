"""Stabilizer codes, the maps φ and Φ, families, puncturing and distance."""
