"""Compilation, threads, memory and argument checks: no mathematics."""
