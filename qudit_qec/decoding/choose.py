"""Choosing a decoder for a code."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from qudit_qec.classical.decoders import (
    METHODS,
    WordDecoder,
    decodable_distance,
    word_decoder,
)
from qudit_qec.classical.linear import LinearCode
from qudit_qec.classical.plugged import ClassicalDecoder, PluggedDecoder
from qudit_qec.codes.css import CSSCode
from qudit_qec.codes.hermitian import HermitianCode
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.algebraic import CSSDecoder, HermitianDecoder
from qudit_qec.decoding.decoder import BatchDecoder, Decoder, has_own_decode
from qudit_qec.decoding.foreign import ForeignDecoder, PauliDecoder
from qudit_qec.decoding.table import TableDecoder, affordable_weight, table_distance
from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.runtime.arguments import instance

#: The name of a method, a `Decoder`, or a user's own object. None stands for ``"auto"``.
DecoderLike: TypeAlias = str | Decoder | PauliDecoder | None
#: A user's classical decoder, or one for each half of a CSS code.
ClassicalDecoders: TypeAlias = ClassicalDecoder | Sequence[ClassicalDecoder]


def classical_parts(code: StabilizerCode) -> tuple[LinearCode, ...]:
    """The classical codes behind a quantum code: one if Hermitian, two if CSS, else none."""
    if isinstance(code, HermitianCode):
        return (code.classical,)
    return (code.x_code, code.z_code) if isinstance(code, CSSCode) else ()


def guarantee(code: StabilizerCode, method: str) -> int:
    """The designed distance of a method on a code, or 0 if it does not apply."""
    if method == "table":
        return table_distance(code)
    return min((decodable_distance(part, method) for part in classical_parts(code)), default=0)


def decoder_methods(code: StabilizerCode) -> tuple[str, ...]:
    """The methods that `decoder_for` accepts for this code."""
    return (*(method for method in METHODS if guarantee(code, method)), "table")


def best_method(code: StabilizerCode) -> str:
    """The method that ``auto`` stands for."""
    method = max(METHODS, key=lambda name: (guarantee(code, name) - 1) // 2)
    radius = (guarantee(code, method) - 1) // 2
    if radius < 0:
        return "table"
    if affordable_weight(code) > radius and (table_distance(code) - 1) // 2 > radius:
        return "table"
    return method


def _assemble(code: StabilizerCode, parts: list[WordDecoder]) -> BatchDecoder:
    if isinstance(code, HermitianCode):
        return HermitianDecoder(code, *parts)
    assert isinstance(code, CSSCode)
    return CSSDecoder(code, *parts)


def _plugged(code: StabilizerCode, classical: ClassicalDecoders) -> BatchDecoder:
    parts = classical_parts(code)
    if not parts:
        raise InputError(
            "this code was not built from a classical one, so a classical decoder has nothing "
            "to decode: use hermitian_code or css_code"
        )
    given = list(classical) if isinstance(classical, Sequence) else [classical] * len(parts)
    if len(given) != len(parts):
        raise InputError(f"the code needs {len(parts)} classical decoders, not {len(given)}")
    pairs = zip(parts, given, strict=True)
    plugged = _assemble(code, [PluggedDecoder(part, decoder) for part, decoder in pairs])
    plugged.deterministic = False
    return plugged


def decoder_for(
    code: CodeLike, method: str = "auto", *, classical: ClassicalDecoders | None = None
) -> Decoder:
    """A decoder: ``berlekamp-massey``, ``hartmann-tzeng``, ``feng-rao`` or ``table``.

    ``auto`` takes the largest guaranteed radius that is affordable, and on a tie the first of
    that list. ``classical`` plugs in a `ClassicalDecoder` of your own for ``code.classical``;
    a CSS code takes a pair, for ``x_code`` and ``z_code``, or one that serves both.
    """
    code = as_code(code)
    if classical is not None:
        if method != "auto":
            raise InputError("pass a method or a classical decoder, not both")
        return _plugged(code, classical)
    instance(method, str, "method (plug in a decoder of your own with classical=)")
    return _by_method(code, method)


def _by_method(code: StabilizerCode, method: str) -> BatchDecoder:
    if method == "auto":
        method = best_method(code)
    if method == "table":
        return TableDecoder(code)
    if not guarantee(code, method):
        problem = "does not apply to this code" if method in METHODS else "is unknown"
        raise InputError(
            f"the decoder {method!r} {problem}. These apply: {listed(decoder_methods(code))}"
        )
    return _assemble(code, [word_decoder(part, method) for part in classical_parts(code)])


def _is_untouched(decoder: BatchDecoder) -> bool:
    batch = getattr(decoder.decode_batch, "__func__", None)
    return has_own_decode(decoder) and batch is Decoder.decode_batch


def as_decoder(code: StabilizerCode, decoder: DecoderLike) -> BatchDecoder:
    """The decoder that an argument stands for."""
    if decoder is None or isinstance(decoder, str):
        return _by_method(code, decoder or "auto")
    if isinstance(decoder, Decoder):
        made_for = getattr(decoder, "code", code)
        if made_for is not code and made_for != code:
            raise InputError(f"the decoder was made for {made_for!r}, not for {code!r}")
    # A method that a user has replaced is the one to test, and not the routine behind ours.
    if isinstance(decoder, BatchDecoder) and _is_untouched(decoder):
        return decoder
    return ForeignDecoder(code, decoder)
