"""Stabilizer codes, the maps φ and Φ, and puncturing."""
