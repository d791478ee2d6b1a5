"""Choosing a decoder for a code."""

from __future__ import annotations

from collections.abc import Sequence
from types import MethodType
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
    if isinstance(code, CSSCode):
        return (code.x_code, code.z_code)
    return ()


def guarantee(code: StabilizerCode, method: str) -> int:
    """The designed distance of a method on a code, or 0 if it does not apply."""
    if method == TableDecoder.name:
        return table_distance(code)
    return min((decodable_distance(part, method) for part in classical_parts(code)), default=0)


def decoder_methods(code: StabilizerCode) -> tuple[str, ...]:
    """The methods that `decoder_for` accepts for this code."""
    algebraic = [method for method in METHODS if guarantee(code, method) > 0]
    return (*algebraic, TableDecoder.name)


def best_method(code: StabilizerCode) -> str:
    """The method that ``auto`` stands for."""
    method = max(METHODS, key=lambda name: radius_of(guarantee(code, name)))
    distance = guarantee(code, method)
    if distance == 0:
        return TableDecoder.name
    radius = radius_of(distance)
    # The first test is cheap, and often saves the second from finding the code's distance.
    if affordable_weight(code) > radius and radius_of(table_distance(code)) > radius:
        return TableDecoder.name
    return method


def _assemble(code: StabilizerCode, parts: list[WordDecoder]) -> BatchDecoder:
    """The quantum decoder from one decoder for each of the `classical_parts`."""
    if isinstance(code, HermitianCode):
        return HermitianDecoder(code, *parts)
    assert isinstance(code, CSSCode)
    return CSSDecoder(code, *parts)


def _plugged(code: StabilizerCode, classical: ClassicalDecoders) -> BatchDecoder:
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


def decoder_for(
    code: CodeLike, method: str = "auto", *, classical: ClassicalDecoders | None = None
) -> Decoder:
    """A decoder for a code: from a syndrome, and any erased sites, to a Pauli.

    The algebraic methods turn the syndrome into that of a classical code (Sections 3.2 and 4.2),
    and decode this up to a bound of Section 5. They serve Hermitian and CSS codes, punctured or
    not. The table serves any code, as far as its errors can be listed.

    A decoder of your own for quantum syndromes does not need this function. Each ``decoder=``
    takes an object with a ``radius`` and a method ``decode(syndrome, erasures)``, which gets
    integers modulo p and a tuple of sites. It returns a `Pauli`, or gives up by returning None or
    raising `DecodingFailure`. The optional members are those of a `ClassicalDecoder`, except that
    its ``decode_batch(syndromes, erased)`` gets plain integers, returns rows (a|b) as
    `Decoder.decode_batch` does, and must agree with ``decode`` only up to a stabilizer.

    Args:
        code: The code, or its name or path.
        method: ``"berlekamp-massey"``, ``"hartmann-tzeng"`` or ``"feng-rao"``, as for
            `classical_decoder`; or ``"table"``, which answers with the lightest error.
            ``"auto"`` takes the largest guaranteed radius that is affordable, and on a tie the
            first of this list.
        classical: A `ClassicalDecoder` of your own for ``code.classical``, in place of a method.
            A CSS code takes a pair, for ``x_code`` and ``z_code``, or one that serves both.

    Returns:
        The `Decoder`, which says its ``name`` and its ``radius``.

    Raises:
        InputError: If the method is unknown or does not apply to the code; or if ``classical``
            comes with a method, is no classical decoder, or has no classical code to decode.

    Examples:
        >>> import qudit_qec as qq
        >>> code = qq.cyclic_code(q=2, n=31, zeros=[1, 5])
        >>> decoder = qq.decoder_for(code)
        >>> decoder.name, decoder.radius
        ('feng-rao', 2)
        >>> print(decoder.decode(code.syndrome("X3 Z20")))
        X3 Z20
        >>> qq.decoder_for(code, "berlekamp-massey").radius
        1
    """
    code = as_code(code)
    if classical is not None:
        if method != "auto":
            raise InputError("pass a method or a classical decoder, not both")
        return _plugged(code, classical)
    instance(method, str, "method (plug in a decoder of your own with classical=)")
    return _by_method(code, method)


def _by_method(code: StabilizerCode, method: str) -> BatchDecoder:
    """One of our decoders, by its name."""
    if method == "auto":
        method = best_method(code)
    if method == TableDecoder.name:
        return TableDecoder(code)
    if guarantee(code, method) == 0:
        problem = "does not apply to this code" if method in METHODS else "is unknown"
        raise InputError(
            f"the decoder {method!r} {problem}. These apply: {listed(decoder_methods(code))}"
        )
    return _assemble(code, [word_decoder(part, method) for part in classical_parts(code)])


def _is_untouched(decoder: BatchDecoder) -> bool:
    """Whether a user has replaced neither ``decode`` nor ``decode_batch``."""
    has_own_batch = decoder.decode_batch == MethodType(Decoder.decode_batch, decoder)
    return has_own_decode(decoder) and has_own_batch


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
