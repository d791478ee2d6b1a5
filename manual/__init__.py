"""Builds the manual as a site, from the README, docs/, the notebooks and the docstrings."""
