"""Measuring the memory that some work takes."""

import tracemalloc


def traced_peak(work):
    """The most bytes that a second run holds. The first fills the caches."""
    work()
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
