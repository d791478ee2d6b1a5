"""The forms in which errors travel. All are integer arrays, so their names tell them apart.

An array holds one error, or a batch with one error in each row. None of them holds a phase.
`pauli.symbols` converts between the first three, a `Sector` gives the fourth, and the maps φ and Φ
give the fifth.
"""

from __future__ import annotations

from typing import TypeAlias

from qudit_qec.runtime.arguments import BoolArray, IntArray

#: The paper's (a|b) in F_p^(2mn): a in the polynomial basis, and b in the trace-dual one.
#: Linear algebra is done in this form.
Vectors: TypeAlias = IntArray
#: (a|b) as 2n elements of GF(q). Users and their files give this form.
FieldRows: TypeAlias = IntArray
#: One integer below q² for each site, whose base-p digits are that site's part of the vector.
#: It is 0 where the error is the identity. Errors are listed, drawn and decoded in this form.
Symbols: TypeAlias = IntArray
#: The same for the digits of one sector alone, such as the X part: below q for each site.
Values: TypeAlias = IntArray
#: n elements of a classical code's field, which is GF(q²) for a Hermitian code.
Words: TypeAlias = IntArray

#: One entry for each generator, in F_p; or for each check of a classical code, in its field.
Syndromes: TypeAlias = IntArray
#: One flag for each site. A batch has a row for each error, or a single row for all of them.
Erased: TypeAlias = BoolArray
