"""Escaped HTML, LaTeX and plain text, from which objects build their displays."""
