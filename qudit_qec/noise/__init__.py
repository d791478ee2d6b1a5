"""Local errors and channels."""
