"""The codes that have names, and the search for cyclic ones."""
