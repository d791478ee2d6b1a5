"""What goes on a blackboard or into a paper: whole code words, syndrome tables, and LaTeX."""
