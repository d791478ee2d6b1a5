"""Codes as people type or paste them: Pauli strings, or a matrix.

Every character is an entry, a separator, known decoration or part of a comment. `reader` takes
these steps in order:

1. `dialects` rewrites what HTML, LaTeX and programs spell in their own way, and `tables` drops
   a spreadsheet's other columns.
2. `lines` parts each line from its comment, and cuts it into `tokens`. A line with an unknown
   token is a *line of words*.
3. `runs` follows the brackets and labels, and gathers the entries into *runs*. A run is one row,
   or several that commas or semicolons part.
4. `titles` and `marks` refuse words that may hide a row, and rows that are marked as logical
   operators. `labels` knows what names mean.
5. Runs of letters become `Strings`: `boundaries` finds where each generator ends, and `paulis`
   evaluates it. Runs of numbers become a `Table`: `cells` cuts them into rows, `margins` drops
   the numbers of rows and columns, `blocks` picks one matrix, and `matrix` reads its elements.
"""
