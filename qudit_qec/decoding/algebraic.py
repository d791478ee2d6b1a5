"""Quantum syndrome → classical syndrome → classical decoder → Pauli (Sections 3.2 and 4.2)."""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.forms import Erased, Syndromes
from qudit_qec.classical.decoders import Decoded, WordDecoder
from qudit_qec.codes.css import CSSCode
from qudit_qec.codes.hermitian import HermitianCode
from qudit_qec.decoding.decoder import BatchDecoder


class HermitianDecoder(BatchDecoder):
    """One classical decoder for (C^q)^⊥ finds both parts of the error at once."""

    code: HermitianCode

    def __init__(self, code: HermitianCode, classical: WordDecoder) -> None:
        self.code = code
        self.classical = classical
        self.name = classical.name
        self.designed_distance = classical.designed_distance
        self.max_erasures = classical.max_erasures
        self.cost = classical.cost

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        tables = self.code.mapping.tables
        words, solved = self.classical.decode_many(tables.classical_syndromes(syndromes), erased)
        return tables.symbol_of.take(words), solved


class CSSDecoder(BatchDecoder):
    """The X checks reveal b and the Z checks reveal a, each to its own classical decoder."""

    code: CSSCode

    def __init__(self, code: CSSCode, for_x: WordDecoder, for_z: WordDecoder) -> None:
        self.code = code
        #: The decoders of ``x_code`` and ``z_code``.
        self.classical = (for_x, for_z)
        self.name = for_x.name if for_x.name == for_z.name else f"{for_x.name} and {for_z.name}"
        self.designed_distance = min(for_x.designed_distance, for_z.designed_distance)
        self.max_erasures = min(for_x.max_erasures, for_z.max_erasures)
        self.cost = for_x.cost + for_z.cost

    @property
    def x_radius(self) -> int:
        return self.classical[1].radius

    @property
    def z_radius(self) -> int:
        return self.classical[0].radius

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        symbols, solved = self.decode_partly(syndromes, erased)
        return np.where(solved[:, None], symbols, 0), solved

    def decode_partly(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        for_x, for_z = self.classical
        field = self.code.tableau.field
        checks = syndromes.shape[1] // field.m
        x_checks = self.code.n - self.code.x_code.k  # these come first
        # The m digits of one check h are the trace-dual coordinates of h·b, or of −h·a.
        blocks = syndromes.reshape(len(syndromes), checks, field.m)
        sums = field.from_dual[field.from_digits(blocks)]
        b, found_b = for_x.decode_many(sums[:, :x_checks].copy(), erased)
        a, found_a = for_z.decode_many(field.neg(sums[:, x_checks:]), erased)
        return a * field.q + field.to_dual[b], found_a & found_b
