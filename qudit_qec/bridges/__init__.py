"""Other packages, a file for each. What is converted keeps its matrix, not its name."""
