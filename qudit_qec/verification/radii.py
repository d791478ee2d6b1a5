"""What `verify` and `info` say about a decoder's radius, where the bare number would mislead."""

from __future__ import annotations

from qudit_qec.classical.decoders import radius_of
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.display.markup import counted
from qudit_qec.subspaces.violations import WordDistance


def shortfall(decoder: BatchDecoder, distance: int) -> str:
    """That the code corrects more than the decoder guarantees."""
    return (
        f"d ≥ {distance} is proven, so the code can correct {counted(radius_of(distance), 'error')}"
        f", but the radius of {decoder.name} is {decoder.radius}"
    )


def near_miss(distance: WordDistance) -> str:
    """That a code's words only just fail to have a greater distance."""
    return (
        f"d is {distance.exact}, but the words miss d = {distance.apparent} by only about "
        f"{distance.violation:.1e}, as if an amplitude were rounded or mistyped"
    )


def kinds_in_words(decoder: BatchDecoder) -> str:
    """What it corrects of each kind alone."""
    shifts = _errors(decoder.x_radius, "shift")
    phases = _errors(decoder.z_radius, "phase error")
    return f"of each kind alone, {decoder.name} corrects {shifts} and {phases}"


def _errors(count: int, noun: str) -> str:
    return counted(count, noun) if count > 0 else f"no {noun}"
