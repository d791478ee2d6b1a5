"""The maps from words over GF(q²) to Paulis: φ of Section 3 and Φ of Section 4."""

from __future__ import annotations

from typing import Any

import numpy as np

from qudit_qec.algebra.elements import as_elements, to_galois
from qudit_qec.algebra.field import GF, plain, qudit_field
from qudit_qec.algebra.forms import Syndromes, Vectors, Words
from qudit_qec.algebra.linear import invert, rank
from qudit_qec.algebra.symplectic import standard_gram
from qudit_qec.errors import InputError
from qudit_qec.pauli.pauli import Pauli, PauliLike, as_pauli, symbols_of
from qudit_qec.pauli.symbols import to_symbols, to_vectors
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.outside import FieldArray


class MapTables:
    """A map on all q² values of one site: what the layers know of φ or Φ."""

    def __init__(
        self, q: int, element: int, multipliers: IntArray, elements: IntArray, classical: IntArray
    ) -> None:
        self.field = qudit_field(q)
        self.big = GF(q * q)
        #: The element of GF(q²) that defines the map: ω for φ, and θ for Φ.
        self.element = element
        #: The multiples of each classical row that become generators.
        self.multipliers = multipliers
        #: The element of GF(q²) for each Pauli symbol, and the symbol for each element.
        self.element_of = elements
        self.symbol_of = plain(np.argsort(elements))
        #: The classical syndrome for each block of 2m quantum syndrome digits.
        self.classical_of = classical

    def vectors(self, words: Words) -> Vectors:
        """The Paulis of words over GF(q²)."""
        return to_vectors(self.field, self.symbol_of[words])

    def classical_syndromes(self, syndromes: Syndromes) -> Syndromes:
        """For each row of measured digits, ⟨g_i^q, e⟩ for every classical row g_i."""
        size = self.big.m
        blocks = syndromes.reshape(len(syndromes), syndromes.shape[1] // size, size)
        return np.asarray(self.classical_of.take(blocks.dot(self.big.basis)))


class SymplecticMap:
    """What φ and Φ share: a weight-preserving, F_p-linear bijection and a syndrome formula.

    Both are tabulated once from the paper's formulas, on all q² values of one site.
    """

    #: Internal: the map as integers.
    tables: MapTables

    def __init__(self, q: int) -> None:
        self._field = qudit_field(q)
        self.q, self._big = self._field.q, GF(self._field.q**2)
        self._blocks = self._big.digits(np.arange(self._big.q))

    def _independent(self, elements: IntArray) -> bool:
        return rank(self._big.prime, self._big.digits(elements)) == self._big.m

    def _element(self, value: Any, name: str) -> int:
        found = as_elements(self._big, value, name)
        if found.ndim:
            raise InputError(f"{name} must be one element of {self._big}")
        return int(found)

    def _words(self, words: Any) -> IntArray:
        return np.atleast_1d(as_elements(self._big, words, "the word"))

    def _grouped(self, digits: Any, name: str) -> IntArray:
        """Digits over F_p in blocks of 2m, on a new last axis."""
        found, size = np.atleast_1d(as_elements(self._big.prime, digits, name)), self._big.m
        if found.shape[-1] % size:
            raise InputError(
                f"{name} has {found.shape[-1]} entries, which is no multiple of {size}"
            )
        return found.reshape(*found.shape[:-1], found.shape[-1] // size, size)

    def pauli(self, word: Any) -> Pauli:
        """X(a)Z(b) for a word over GF(q²)."""
        return Pauli.from_vector(self.tables.vectors(self._words(word)), self.q)

    def word(self, pauli: PauliLike) -> FieldArray:
        """The word over GF(q²) of a Pauli, whose phase is dropped."""
        pauli = as_pauli(pauli, None, self.q, "the map")
        return to_galois(self._big, self.tables.element_of[symbols_of(pauli)])

    def classical_syndrome(self, syndrome: Any) -> FieldArray:
        """⟨g_i^q, e⟩ for each classical row g_i, from the measured syndrome."""
        blocks = self._grouped(syndrome, "the syndrome")
        return to_galois(self._big, self.tables.classical_of[self._big.from_digits(blocks)])


class OmegaMap(SymplecticMap):
    """Section 3: φ(a|b) = ωa + ω^p b for a prime p.

    ω is any element of GF(p²) with {ω, ω^p} independent; by default the primitive Conway root.

    >>> print(OmegaMap(2).pauli([0, 2, 3, 1]))
    I X Z XZ
    """

    def __init__(self, p: int, omega: Any = None) -> None:
        super().__init__(p)
        if self._field.m > 1:
            raise InputError(f"φ needs a prime, and {p} is none: use NormalBasisMap({p})")
        big, p = self._big, self.q
        self._omega = w = big.root if omega is None else self._element(omega, "omega")
        conjugate = int(big.pow(w, p))
        if not self._independent(plain([w, conjugate])):
            raise InputError(
                f"omega = {w} and omega^{p} = {conjugate} are dependent over GF({p}), so φ is "
                f"not one to one: take another element, such as {big.root}"
            )
        first, second = self._blocks.T
        # Section 3.2: ⟨g^p, e⟩ = (ω² − ω^2p)(ω s_(2i−1) − s_2i) / (ω^p − ω)
        scale = big.div(big.sub(big.pow(w, 2), big.pow(w, 2 * p)), big.sub(conjugate, w))
        self.tables = MapTables(
            p,
            w,
            plain([1, w]),
            big.add(big.mul(w, first), big.mul(conjugate, second)),
            big.mul(scale, big.sub(big.mul(w, first), second)),
        )

    @property
    def omega(self) -> FieldArray:
        """ω."""
        return to_galois(self._big, self._omega)

    def phi(self, a: Any, b: Any) -> FieldArray:
        """φ(a|b)."""
        return self.word(Pauli(a, b, self.q))

    def phi_inverse(self, word: Any) -> tuple[IntArray, IntArray]:
        """The a and b over F_p with φ(a|b) = word."""
        a, b = np.divmod(self.tables.symbol_of[self._words(word)], self.q)
        return a, b

    def inner_product(self, c: Any, d: Any) -> FieldArray:
        """Equation (5): ⟨c, d^p⟩ − ⟨c^p, d⟩."""
        big, left, right = self._big, self._words(c), self._words(d)
        if left.ndim != 1 or left.shape != right.shape:
            raise InputError(f"the words have shapes {left.shape} and {right.shape}")
        product = big.matmul(left[None], big.pow(right, self.q)[:, None])[0, 0]
        return to_galois(big, big.sub(product, big.pow(product, self.q)))

    def __repr__(self) -> str:
        return f"OmegaMap({self.q}, omega={self._omega})"


class NormalBasisMap(SymplecticMap):
    """Section 4: Φ for q = p^m, from a normal basis of GF(q²) and a matrix D with D T Dᵗ = S.

    By default θ is the least normal element, D comes from symplectic Gram–Schmidt, and the
    basis α of Section 4.2 is 1, γ, γ², … for the Conway root γ.
    """

    def __init__(self, q: int, *, theta: Any = None, D: Any = None, alpha: Any = None) -> None:
        super().__init__(q)
        big, p, m = self._big, self._field.p, self._field.m
        frobenius = p ** np.arange(2 * m)
        normal = (x for x in range(1, big.q) if self._independent(big.pow(x, frobenius)))
        self._theta = next(normal) if theta is None else self._element(theta, "theta")
        self._normal = big.pow(self._theta, frobenius)
        if not self._independent(self._normal):
            raise InputError(
                f"theta = {self._theta} is not normal in {big}: its conjugates are dependent "
                f"over GF({p}). The least normal element is {next(normal)}"
            )
        self._from_normal = big.digits(self._normal)
        self._to_normal = invert(big.prime, self._from_normal)
        self._T = self._P(big.mul(self._normal[:, None], big.pow(self._normal, self.q)))
        self._D = self._linear_D() if D is None else as_elements(big.prime, D, "D")
        if self._D.shape != self._T.shape or ((self._D @ self._T @ self._D.T - self.S) % p).any():
            raise InputError(f"D must be a {2 * m} × {2 * m} matrix over GF({p}) with D T Dᵗ = S")
        self._multipliers = plain(big.basis[::-1]) if alpha is None else self._words(alpha)
        if self._multipliers.shape != (2 * m,) or not self._independent(self._multipliers):
            raise InputError(f"alpha must be a basis of {big} over GF({p}), of {2 * m} elements")
        # Row k of the inverse of P_2m holds the digits of β_k.
        self._beta = invert(big.prime, self._P2m(big.basis))
        # Section 4.2 pairs (error, generator); a measured syndrome pairs them the other way.
        self.tables = MapTables(
            self.q,
            self._theta,
            self._multipliers,
            self._phi(self._blocks @ self._D),
            self._P2m_inverse(-self._blocks),
        )

    def _linear_D(self) -> IntArray:
        """Symplectic Gram–Schmidt over GF(q), which makes Φ linear over GF(q) and not only F_p.

        Pair 1 with the least v that has T(a, v) = tr(a) on GF(q). Then a + bv stands for X(a)Z(b).
        """
        field, big = self._field, self._big
        up = big.embedding(field)
        gram = self._P(big.mul(big.pow(big.basis, self.q)[:, None], up[field.basis]))
        v = np.flatnonzero((self._blocks @ gram % big.p == field.trace(field.basis)).all(axis=1))[0]
        partners = big.mul(up[field.from_dual[field.basis]], v)
        return self._phi_inverse(np.concatenate([up[field.basis], partners]))

    def _phi(self, coordinates: IntArray) -> IntArray:
        return self._big.from_digits(coordinates @ self._from_normal % self._big.p)

    def _phi_inverse(self, elements: IntArray) -> IntArray:
        return self._big.digits(elements) @ self._to_normal % self._big.p

    def _P(self, elements: IntArray) -> IntArray:
        c = self._phi_inverse(elements)
        return plain((c[..., self._field.m] - c[..., 0]) % self._big.p)

    def _P2m(self, elements: IntArray) -> IntArray:
        conjugates = self._big.pow(self._multipliers, self.q)
        return self._P(self._big.mul(elements[..., None], conjugates))

    def _P2m_inverse(self, digits: IntArray) -> IntArray:
        return self._big.from_digits(digits @ self._beta % self._big.p)

    def _one_block(self, digits: Any, name: str) -> IntArray:
        blocks = self._grouped(digits, name)
        if blocks.shape[-2] != 1:
            raise InputError(f"{name} must have {self._big.m} entries")
        return blocks[..., 0, :]

    @property
    def theta(self) -> FieldArray:
        """θ."""
        return to_galois(self._big, self._theta)

    @property
    def normal_basis(self) -> FieldArray:
        """θ, θ^p, …, θ^(p^(2m−1))."""
        return to_galois(self._big, self._normal)

    @property
    def alpha(self) -> FieldArray:
        """The basis α_j: each classical row g gives the generators Φ(α_j g)."""
        return to_galois(self._big, self._multipliers)

    @property
    def beta(self) -> FieldArray:
        """The β_k with P(α_j^q β_k) = δ_jk."""
        return to_galois(self._big, self._big.from_digits(self._beta))

    @property
    def T(self) -> IntArray:
        """The matrix of the alternating form T(a, a′) = P(φ(a) φ(a′)^q)."""
        return self._T.copy()

    @property
    def S(self) -> IntArray:
        """The matrix of the alternating product (1) on one site."""
        return standard_gram(self._field.m, self._field.p)

    @property
    def D(self) -> IntArray:
        """The change of basis with D T Dᵗ = S."""
        return self._D.copy()

    def phi(self, coordinates: Any) -> FieldArray:
        """The element with these 2m coordinates in the normal basis."""
        return to_galois(self._big, self._phi(self._one_block(coordinates, "the coordinates")))

    def phi_inverse(self, element: Any) -> IntArray:
        """The coordinates of an element in the normal basis."""
        return self._phi_inverse(as_elements(self._big, element, "the element"))

    def Phi(self, word: Any) -> IntArray:
        """Φ(c) in F_p^(2mn): φ⁻¹(c_i)·D⁻¹ on each site, with all the a before all the b."""
        return self.tables.vectors(self._words(word))

    def Phi_inverse(self, vector: Any) -> FieldArray:
        """The word c with Φ(c) = vector."""
        blocks = self._grouped(vector, "the vector")
        symbols = to_symbols(self._field, blocks.reshape(*blocks.shape[:-2], -1))
        return to_galois(self._big, self.tables.element_of[symbols])

    def P(self, element: Any) -> IntArray:
        """c_(m+1) − c_1 of the normal coordinates."""
        return self._P(as_elements(self._big, element, "the element"))

    def P2m(self, element: Any) -> IntArray:
        """P_2m(x) = (P(α_1^q x), …, P(α_2m^q x))."""
        return self._P2m(as_elements(self._big, element, "the element"))

    def P2m_inverse(self, digits: Any) -> FieldArray:
        """The x with P_2m(x) = digits, which is Σ_k digits_k β_k."""
        return to_galois(self._big, self._P2m_inverse(self._one_block(digits, "the digits")))

    def __repr__(self) -> str:
        pieces = f"D={self._D.tolist()}, alpha={self._multipliers.tolist()}"
        return f"NormalBasisMap({self.q}, theta={self._theta}, {pieces})"


def default_map(q: int) -> SymplecticMap:
    """φ for a prime, and Φ for a higher power."""
    return OmegaMap(q) if qudit_field(q).m == 1 else NormalBasisMap(q)
