"""Gates, circuits on registers, and their synthesis from a code."""
