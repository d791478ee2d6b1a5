"""Choosing a decoder for a code."""

from typing import Any

from qudit_qec.classical.decoders import (
    METHODS,
    SyndromeDecoder,
    classical_decoder,
    decodable_distance,
)
from qudit_qec.classical.linear import LinearCode
from qudit_qec.classical.plugged import PluggedDecoder
from qudit_qec.codes.css import CSSCode
from qudit_qec.codes.hermitian import HermitianCode
from qudit_qec.codes.stabilizer import StabilizerCode, require_code
from qudit_qec.decoding.algebraic import CSSDecoder, HermitianDecoder
from qudit_qec.decoding.decoder import Decoder, ForeignDecoder
from qudit_qec.decoding.table import TableDecoder, affordable_weight, table_distance
from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError
from qudit_qec.runtime.arguments import instance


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
    require_code(code)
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


def _assemble(code: StabilizerCode, parts: list[SyndromeDecoder]) -> Decoder:
    if isinstance(code, HermitianCode):
        return HermitianDecoder(code, *parts)
    assert isinstance(code, CSSCode)
    return CSSDecoder(code, *parts)


def _plugged(code: StabilizerCode, classical: Any) -> Decoder:
    parts = classical_parts(code)
    if not parts:
        raise InputError(
            "this code was not built from a classical one, so a classical decoder has nothing "
            "to decode: use hermitian_code or css_code"
        )
    given = list(classical) if isinstance(classical, list | tuple) else [classical] * len(parts)
    if len(given) != len(parts):
        raise InputError(f"the code needs {len(parts)} classical decoders, not {len(given)}")
    pairs = zip(parts, given, strict=True)
    plugged = _assemble(code, [PluggedDecoder(part, decoder) for part, decoder in pairs])
    plugged._deterministic = False
    return plugged


def decoder_for(code: StabilizerCode, method: str = "auto", *, classical: Any = None) -> Decoder:
    """A decoder: ``berlekamp-massey``, ``hartmann-tzeng``, ``feng-rao`` or ``table``.

    ``auto`` takes the largest guaranteed radius that is affordable, and on a tie the first of
    that list. ``classical`` plugs in a `ClassicalDecoder` of your own for ``code.classical``;
    a CSS code takes a pair, for ``x_code`` and ``z_code``, or one that serves both.
    """
    require_code(code)
    if classical is not None:
        if method != "auto":
            raise InputError("pass a method or a classical decoder, not both")
        return _plugged(code, classical)
    instance(method, str, "method (plug in a decoder of your own with classical=)")
    if method == "auto":
        method = best_method(code)
    if method == "table":
        return TableDecoder(code)
    if not guarantee(code, method):
        problem = "does not apply to this code" if method in METHODS else "is unknown"
        raise InputError(
            f"the decoder {method!r} {problem}. These apply: {listed(decoder_methods(code))}"
        )
    return _assemble(code, [classical_decoder(part, method) for part in classical_parts(code)])


def as_decoder(code: StabilizerCode, decoder: Any) -> Decoder:
    """What a ``decoder=`` argument stands for: a method, a decoder, or the user's own object."""
    require_code(code)
    if decoder is None or isinstance(decoder, str):
        return decoder_for(code, decoder or "auto")
    if not isinstance(decoder, Decoder):
        return ForeignDecoder(code, decoder)
    if decoder.code is not code and decoder.code != code:
        raise InputError(f"the decoder was made for {decoder.code!r}, not for {code!r}")
    # A decode method that was replaced is the one to test, not the batch routine behind ours.
    replaced = getattr(decoder.decode, "__func__", None) is not Decoder.decode
    return ForeignDecoder(code, decoder) if replaced else decoder
