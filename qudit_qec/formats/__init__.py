"""Code names, and a reader or writer for each file format."""
