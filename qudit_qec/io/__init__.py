"""Code names, files and other packages."""
