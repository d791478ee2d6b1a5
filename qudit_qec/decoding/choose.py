"""Choosing a decoder for a code."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from qudit_qec.classical.decoders import (
    METHODS,
    WordDecoder,
    decodable_distance,
    radius_of,
    word_decoder,
)
from qudit_qec.classical.linear import LinearCode
from qudit_qec.classical.plugged import ClassicalDecoder, PluggedDecoder
from qudit_qec.codes.css import CSSCode
from qudit_qec.codes.hermitian import HermitianCode
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.algebraic import CSSDecoder, HermitianDecoder
from qudit_qec.decoding.bp_osd import BeliefDecoder
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.decoding.fallback import THEN_BP_OSD, FallbackDecoder
from qudit_qec.decoding.likelihood import LikelihoodDecoder
from qudit_qec.decoding.priors import assumed_priors
from qudit_qec.decoding.table import TableDecoder, table_distance, table_is_complete, table_reaches
from qudit_qec.decoding.weighing import BLIND, WeighingDecoder
from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError
from qudit_qec.runtime.names import shown, suggestion

#: The decoders that weigh errors by the noise's probabilities.
WEIGHING: dict[str, type[WeighingDecoder]] = {
    BeliefDecoder.name: BeliefDecoder,
    LikelihoodDecoder.name: LikelihoodDecoder,
}

#: A user's classical decoder, or one for each half of a CSS code.
ClassicalDecoders: TypeAlias = ClassicalDecoder | Sequence[ClassicalDecoder]


def classical_parts(code: StabilizerCode) -> tuple[LinearCode, ...]:
    """The classical codes behind a quantum code: one if Hermitian, two if CSS, else none."""
    if isinstance(code, HermitianCode):
        return (code.classical,)
    if isinstance(code, CSSCode):
        return (code.x_code, code.z_code)
    return ()


def guarantee(code: StabilizerCode, method: str) -> int:
    """The designed distance of an algebraic method or the table, or 0 if it does not apply."""
    if method == TableDecoder.name:
        return table_distance(code)
    return min((decodable_distance(part, method) for part in classical_parts(code)), default=0)


def guaranteed_methods(code: StabilizerCode) -> tuple[str, ...]:
    """The methods for this code whose guarantee follows from a bound on its distance."""
    algebraic = [method for method in METHODS if guarantee(code, method) > 0]
    return (*algebraic, TableDecoder.name)


def best_method(code: StabilizerCode) -> str:
    """The method that ``auto`` stands for: the paper's, unless the table has a larger radius."""
    method = max(METHODS, key=lambda name: radius_of(guarantee(code, name)))
    distance = guarantee(code, method)
    if distance > 0 and not table_reaches(code, radius_of(distance) + 1):
        return method
    return TableDecoder.name if table_is_complete(code) else TableDecoder.name + THEN_BP_OSD


def _assemble(code: StabilizerCode, parts: list[WordDecoder]) -> BatchDecoder:
    """The quantum decoder from one decoder for each of the `classical_parts`."""
    if isinstance(code, HermitianCode):
        return HermitianDecoder(code, *parts)
    assert isinstance(code, CSSCode)
    return CSSDecoder(code, *parts)


def plugged_decoder(code: StabilizerCode, classical: ClassicalDecoders) -> BatchDecoder:
    """The quantum decoder from a user's classical ones."""
    parts = classical_parts(code)
    if not parts:
        raise InputError(
            "this code was not built from a classical one, so a classical decoder has nothing "
            "to decode: use hermitian_code or css_code"
        )
    # A single decoder serves every part.
    given = list(classical) if isinstance(classical, Sequence) else [classical for _ in parts]
    if len(given) != len(parts):
        raise InputError(f"the code needs {len(parts)} classical decoders, not {len(given)}")
    pairs = zip(parts, given, strict=True)
    plugged = _assemble(code, [PluggedDecoder(part, decoder) for part, decoder in pairs])
    plugged.deterministic = False
    return plugged


def by_method(code: StabilizerCode, method: str) -> BatchDecoder:
    """One of our decoders that knows nothing of the noise, by its name."""
    if method == "auto":
        method = best_method(code)
    if method == BeliefDecoder.name:
        return BeliefDecoder(code, assumed_priors(code), BLIND)
    first = method.removesuffix(THEN_BP_OSD)
    decoder: BatchDecoder
    if first == TableDecoder.name:
        decoder = TableDecoder(code)
    elif first in METHODS and guarantee(code, first) > 0:
        decoder = _assemble(code, [word_decoder(part, first) for part in classical_parts(code)])
    else:
        problem = "does not apply to this code" if first in METHODS else "is unknown"
        methods = [*guaranteed_methods(code), *WEIGHING]
        raise InputError(
            f"the decoder {shown(method)} {problem}. These apply: {listed(methods)}."
            + suggestion(method, [*methods, TableDecoder.name + THEN_BP_OSD])
        )
    return decoder if first == method else FallbackDecoder(decoder)
