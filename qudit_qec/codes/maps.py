"""The maps from words over GF(q²) to Paulis: φ of Section 3 and Φ of Section 4."""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.elements import ElementsLike, as_elements, to_galois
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
        self.q = self._field.q
        self._big = GF(self.q**2)
        # Every block of 2m digits over F_p: row i has the digits of the integer i.
        self._blocks = self._big.digits(np.arange(self._big.q))

    def _independent(self, elements: IntArray) -> bool:
        """Whether the elements span GF(q²) over F_p."""
        return rank(self._big.prime, self._big.digits(elements)) == self._big.m

    def _element(self, value: ElementsLike, name: str) -> int:
        found = as_elements(self._big, value, name)
        if found.ndim:
            raise InputError(f"{name} must be one element of {self._big}")
        return int(found)

    def _words(self, words: ElementsLike) -> Words:
        return np.atleast_1d(as_elements(self._big, words, "the word"))

    def _grouped(self, digits: ElementsLike, name: str) -> IntArray:
        """Digits over F_p in blocks of 2m, on a new last axis."""
        found = np.atleast_1d(as_elements(self._big.prime, digits, name))
        size = self._big.m
        if found.shape[-1] % size:
            raise InputError(
                f"{name} has {found.shape[-1]} entries, which is no multiple of {size}"
            )
        return found.reshape(*found.shape[:-1], found.shape[-1] // size, size)

    def pauli(self, word: ElementsLike) -> Pauli:
        """The Pauli X(a)Z(b) that a word stands for. It has the word's weight.

        Args:
            word: One element of GF(q²) for each site.
        """
        return Pauli.from_vector(self.tables.vectors(self._words(word)), self.q)

    def word(self, pauli: PauliLike) -> FieldArray:
        """The word over GF(q²) of a Pauli, whose phase is dropped.

        Args:
            pauli: A Pauli or a Pauli string on sites of q levels.
        """
        pauli = as_pauli(pauli, None, self.q, "the map")
        return to_galois(self._big, self.tables.element_of[symbols_of(pauli)])

    def classical_syndrome(self, syndrome: ElementsLike) -> FieldArray:
        """The classical syndrome of an error e, from its measured one (Sections 3.2 and 4.2).

        Args:
            syndrome: The measured entries in F_p: 2m in a row for each classical row g_i.

        Returns:
            ⟨g_i^q, e⟩ in GF(q²) for each g_i.

        Raises:
            InputError: If the entries are not in F_p, or their number is no multiple of 2m.

        Examples:
            >>> import qudit_qec as qq
            >>> code = qq.hermitian_code([[0, 1, 1, 1, 1], [1, 0, 1, 2, 3]], q=2)
            >>> error = code.mapping.pauli([1, 0, 0, 0, 0])
            >>> found = code.mapping.classical_syndrome(code.syndrome(error))
            >>> found.tolist() == code.classical.check_matrix[:, 0].tolist()
            True
        """
        blocks = self._grouped(syndrome, "the syndrome")
        return to_galois(self._big, self.tables.classical_of[self._big.from_digits(blocks)])


class OmegaMap(SymplecticMap):
    """The map φ(a|b) = ωa + ω^p b from Paulis to words over GF(p²), for a prime p (Section 3.1).

    It keeps weights, and two Paulis commute when their words are orthogonal under equation (5).

    Args:
        p: The number of levels of a site, which must be prime.
        omega: An element of GF(p²) with {ω, ω^p} independent over F_p. By default it is the
            primitive Conway root.

    Attributes:
        q: The number of levels of a site, which is p.

    Raises:
        InputError: If p is no prime, or ``omega`` is no such element.

    Examples:
        >>> import qudit_qec as qq
        >>> print(qq.OmegaMap(2).pauli([0, 2, 3, 1]))  # 0, ω, ω² and ω + ω² = 1
        I X Z XZ
    """

    def __init__(self, p: int, omega: ElementsLike | None = None) -> None:
        super().__init__(p)
        if self._field.m > 1:
            raise InputError(f"φ needs a prime, and {p} is none: use NormalBasisMap({p})")
        big, p = self._big, self.q
        w = big.root if omega is None else self._element(omega, "omega")
        self._omega = w
        conjugate = int(big.pow(w, p))
        if not self._independent(plain([w, conjugate])):
            raise InputError(
                f"omega = {w} and omega^{p} = {conjugate} are dependent over GF({p}), so φ is "
                f"not one to one: take another element, such as {big.root}"
            )
        # A block of two digits is the (a|b) of one site, or the (s_(2i−1), s_2i) of one row g_i.
        first, second = self._blocks.T
        # Section 3.2: ⟨g^p, e⟩ = (ω² − ω^2p)(ω s_(2i−1) − s_2i) / (ω^p − ω)
        scale = big.div(big.sub(big.pow(w, 2), big.pow(w, 2 * p)), big.sub(conjugate, w))
        self.tables = MapTables(
            p,
            element=w,
            multipliers=plain([1, w]),
            elements=big.add(big.mul(w, first), big.mul(conjugate, second)),
            classical=big.mul(scale, big.sub(big.mul(w, first), second)),
        )

    @property
    def omega(self) -> FieldArray:
        """The element ω of GF(p²) that defines the map."""
        return to_galois(self._big, self._omega)

    def phi(self, a: ElementsLike, b: ElementsLike) -> FieldArray:
        """The word φ(a|b) = ωa + ω^p b over GF(p²).

        Args:
            a: The exponent of X on each site, in F_p.
            b: The exponent of Z on each site, in F_p.
        """
        return self.word(Pauli(a, b, self.q))

    def phi_inverse(self, word: ElementsLike) -> tuple[IntArray, IntArray]:
        """The a and b over F_p with φ(a|b) = word.

        Args:
            word: One element of GF(p²) for each site.
        """
        a, b = np.divmod(self.tables.symbol_of[self._words(word)], self.q)
        return a, b

    def inner_product(self, c: ElementsLike, d: ElementsLike) -> FieldArray:
        """Equation (5): ⟨c, d^p⟩ − ⟨c^p, d⟩, which is 0 exactly if the words' Paulis commute.

        Args:
            c: A word over GF(p²).
            d: Another of the same length.

        Raises:
            InputError: If they are not two words of one length.
        """
        big = self._big
        left = self._words(c)
        right = self._words(d)
        if left.ndim != 1 or left.shape != right.shape:
            raise InputError(f"the words have shapes {left.shape} and {right.shape}")
        product = big.matmul(left[None], big.pow(right, self.q)[:, None])[0, 0]
        return to_galois(big, big.sub(product, big.pow(product, self.q)))

    def __repr__(self) -> str:
        return f"OmegaMap({self.q}, omega={self._omega})"


class NormalBasisMap(SymplecticMap):
    """The map Φ from words over GF(q²) to Paulis, for any q = p^m (Section 4).

    φ takes 2m coordinates to an element, in the normal basis θ, θ^p, …, θ^(p^(2m−1)). On the
    coordinates, T(a, a′) = P(φ(a) φ(a′)^q) is an alternating form, and a matrix D with
    D T Dᵗ = S makes it the alternating product (1). Φ is φ⁻¹(c_i)·D⁻¹ on each site. It keeps
    weights, and takes Hermitian-orthogonal words to commuting Paulis (Proposition 11).

    Args:
        q: The number of levels of a site.
        theta: A normal element of GF(q²). By default it is the least one.
        D: A 2m × 2m matrix over F_p with D T Dᵗ = S. By default it comes from symplectic
            Gram–Schmidt over GF(q), which makes Φ linear over GF(q).
        alpha: The basis α of GF(q²) over F_p of Section 4.2. By default it is 1, γ, γ², … for
            the Conway root γ.

    Attributes:
        q: The number of levels of a site.

    Raises:
        InputError: If q is no prime power, θ is not normal, D T Dᵗ ≠ S, or α is no basis.

    Examples:
        >>> import qudit_qec as qq
        >>> mapping = qq.NormalBasisMap(4)
        >>> bool((mapping.D @ mapping.T @ mapping.D.T % 2 == mapping.S).all())
        True
        >>> mapping.pauli([0, 7, 0, 12]).weight
        2
    """

    def __init__(
        self,
        q: int,
        *,
        theta: ElementsLike | None = None,
        D: ElementsLike | None = None,
        alpha: ElementsLike | None = None,
    ) -> None:
        super().__init__(q)
        big = self._big
        self._theta = self._least_normal() if theta is None else self._normal_element(theta)
        self._normal = self._conjugates(self._theta)
        self._from_normal = big.digits(self._normal)
        self._to_normal = invert(big.prime, self._from_normal)
        self._T = self._P(big.mul(self._normal[:, None], big.pow(self._normal, self.q)))
        self._D = self._linear_D() if D is None else as_elements(big.prime, D, "D")
        self._require_standard_form()
        self._multipliers = plain(big.basis[::-1]) if alpha is None else self._words(alpha)
        if self._multipliers.shape != (big.m,) or not self._independent(self._multipliers):
            raise InputError(
                f"alpha must be a basis of {big} over GF({big.p}), of {big.m} elements"
            )
        # Row k of the inverse of P_2m holds the digits of β_k.
        self._beta = invert(big.prime, self._P2m(big.basis))
        # Section 4.2 pairs (error, generator); a measured syndrome pairs them the other way.
        self.tables = MapTables(
            self.q,
            element=self._theta,
            multipliers=self._multipliers,
            elements=self._phi(self._blocks @ self._D),
            classical=self._P2m_inverse(-self._blocks),
        )

    def _conjugates(self, x: int) -> IntArray:
        """x, x^p, …, x^(p^(2m−1)). If they are independent over F_p, x is called normal."""
        big = self._big
        return big.pow(x, big.p ** np.arange(big.m))

    def _least_normal(self) -> int:
        return next(x for x in range(1, self._big.q) if self._independent(self._conjugates(x)))

    def _normal_element(self, value: ElementsLike) -> int:
        theta = self._element(value, "theta")
        if not self._independent(self._conjugates(theta)):
            raise InputError(
                f"theta = {theta} is not normal in {self._big}: its conjugates are dependent "
                f"over GF({self._big.p}). The least normal element is {self._least_normal()}"
            )
        return theta

    def _require_standard_form(self) -> None:
        p, size = self._big.p, self._big.m
        if self._D.shape != self._T.shape or ((self._D @ self._T @ self._D.T - self.S) % p).any():
            raise InputError(f"D must be a {size} × {size} matrix over GF({p}) with D T Dᵗ = S")

    def _linear_D(self) -> IntArray:
        """Symplectic Gram–Schmidt over GF(q), which makes Φ linear over GF(q) and not only F_p.

        Pair 1 with the least v that has T(a, v) = tr(a) on GF(q). Then a + bv stands for X(a)Z(b).
        """
        field, big = self._field, self._big
        up = big.embedding(field)
        gram = self._P(big.mul(big.pow(big.basis, self.q)[:, None], up[field.basis]))
        pairings = self._blocks @ gram % big.p  # row v has T(a, v) for the basis a of GF(q)
        gives_trace = (pairings == field.trace(field.basis)).all(axis=1)
        v = np.flatnonzero(gives_trace)[0]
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

    def _one_block(self, digits: ElementsLike, name: str) -> IntArray:
        blocks = self._grouped(digits, name)
        if blocks.shape[-2] != 1:
            raise InputError(f"{name} must have {self._big.m} entries")
        return blocks[..., 0, :]

    @property
    def theta(self) -> FieldArray:
        """The normal element θ of GF(q²)."""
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

    def phi(self, coordinates: ElementsLike) -> FieldArray:
        """φ: the element of GF(q²) with these coordinates in the normal basis (Section 4.1).

        Args:
            coordinates: 2m entries in F_p, or an array with those on its last axis.
        """
        return to_galois(self._big, self._phi(self._one_block(coordinates, "the coordinates")))

    def phi_inverse(self, element: ElementsLike) -> IntArray:
        """φ⁻¹: the 2m coordinates in the normal basis, on a new last axis.

        Args:
            element: An element of GF(q²), or an array of them.
        """
        return self._phi_inverse(as_elements(self._big, element, "the element"))

    def Phi(self, word: ElementsLike) -> Vectors:
        """Φ(c) in F_p^(2mn): φ⁻¹(c_i)·D⁻¹ on each site, with all the a before all the b.

        Args:
            word: The word c, with one element of GF(q²) for each site.
        """
        return self.tables.vectors(self._words(word))

    def Phi_inverse(self, vector: ElementsLike) -> FieldArray:
        """The word c over GF(q²) with Φ(c) = vector.

        Args:
            vector: (a|b) in F_p^(2mn), as in `Pauli.vector`.
        """
        blocks = self._grouped(vector, "the vector")
        symbols = to_symbols(self._field, blocks.reshape(*blocks.shape[:-2], -1))
        return to_galois(self._big, self.tables.element_of[symbols])

    def P(self, element: ElementsLike) -> IntArray:
        """P(x) = c_(m+1) − c_1 in F_p, for the normal coordinates c_1, …, c_2m of x (Section 4.2).

        Args:
            element: The element x of GF(q²), or an array of them.
        """
        return self._P(as_elements(self._big, element, "the element"))

    def P2m(self, element: ElementsLike) -> IntArray:
        """P_2m(x) = (P(α_1^q x), …, P(α_2m^q x)), on a new last axis (Section 4.2).

        Args:
            element: The element x of GF(q²), or an array of them.
        """
        return self._P2m(as_elements(self._big, element, "the element"))

    def P2m_inverse(self, digits: ElementsLike) -> FieldArray:
        """The x with P_2m(x) = digits, which is Σ_k digits_k β_k (Section 4.2).

        Args:
            digits: 2m entries in F_p, or an array with those on its last axis.

        Examples:
            >>> import qudit_qec as qq
            >>> mapping = qq.NormalBasisMap(4)
            >>> int(mapping.P2m_inverse(mapping.P2m(11)))
            11
        """
        return to_galois(self._big, self._P2m_inverse(self._one_block(digits, "the digits")))

    def __repr__(self) -> str:
        pieces = f"D={self._D.tolist()}, alpha={self._multipliers.tolist()}"
        return f"NormalBasisMap({self.q}, theta={self._theta}, {pieces})"


def default_map(q: int) -> SymplecticMap:
    """φ for a prime, and Φ for a higher power."""
    return OmegaMap(q) if qudit_field(q).m == 1 else NormalBasisMap(q)
