"""Logical error rates against physical rates, resumable and on many workers."""
