"""The error group of Section 2.1: C_p, D_λ and X(a)Z(b) with exact phases."""
