"""The command ``demo``: one round of correction, told step by step."""

from __future__ import annotations

from typing import Annotated, NamedTuple

from typer import Option

import qudit_qec as qq
from qudit_qec.cli import options
from qudit_qec.cli.file_options import FileOptions, with_file_options
from qudit_qec.display.markup import counted, listed, printable, shorten

#: The characters to which a line of the story is cut.
_LINE_WIDTH = 96


class _Step(NamedTuple):
    title: str
    lines: list[str]


def _decoding(played: qq.Round) -> list[str]:
    """What the decoder is told, and what it answers."""
    from qudit_qec.classical.decoders import METHODS

    code = played.code
    lines = []
    if played.erasures:
        lines.append(f"The decoder is told that site {listed(played.erasures)} is erased.")
    if isinstance(code, qq.HermitianCode) and played.decoder.startswith(METHODS):
        classical = code.mapping.tables.classical_syndromes(played.syndrome[None])[0]
        lines.append(f"Classical syndrome over GF({code.q**2}): {' '.join(map(str, classical))}")
    if played.found is None:
        lines.append(f"{played.decoder} declares failure")
    else:
        lines.append(f"{played.decoder} finds {played.found}")
    return lines


def _steps(played: qq.Round, seed: int) -> list[_Step]:
    """The story of a round whose states were kept."""
    from qudit_qec.rounds.round import describe

    assert played.encoded is not None
    assert played.damaged is not None
    before = qq.fidelity(played.encoded, played.damaged)
    applied = "nothing" if played.found is None else "the inverse"
    return [
        _Step("The code", [line.strip() for line in str(played.code).splitlines()]),
        _Step(f"Encode a random logical state (seed {seed})", [str(played.encoded)]),
        _Step(f"Damage it with {describe(played.errors)}", [f"The fidelity falls to {before:.6f}"]),
        _Step(
            f"Measure the {counted(len(played.syndrome), 'generator')}, from the amplitudes alone",
            [
                f"Syndrome: {' '.join(map(str, played.syndrome))}",
                f"The state collapses to {played.measured}",
            ],
        ),
        _Step("Decode, from the syndrome alone", _decoding(played)),
        _Step(
            f"Apply {applied}, and compare", [f"Fidelity {played.fidelity:.12f}: {played.outcome}"]
        ),
    ]


def _play(code: qq.StabilizerCode, decoder: qq.Decoder, weight: int | None, seed: int) -> qq.Round:
    """A round with random unitaries on ``weight`` sites, or on as many as the decoder corrects."""
    from qudit_qec.noise.local import random_circuit
    from qudit_qec.runtime.arguments import generator

    rng = generator(seed)
    # A decoder of radius 0 may still correct a site of which it is told.
    erasing = weight is None and decoder.radius == 0 and decoder.max_erasures > 0
    if weight is None:
        weight = max(1, decoder.radius)
    sites = qq.random_pauli(code.n, code.q, weight, rng=rng).support
    error = random_circuit(code.n, code.q, sites, 1, rng)
    erasures = sites if erasing else ()
    return qq.correction_round(
        code, error, erasures=erasures, decoder=decoder, rng=rng, keep_states=True
    )


@with_file_options
def demo(
    files: FileOptions,
    code: options.Code = "mds:q=3,n=5,d=3",
    weight: Annotated[
        int | None, Option(help="The sites to damage; by default the radius.")
    ] = None,
    seed: options.Seed = None,
    decoder: options.Decoder = "auto",
    noise: options.DecoderNoise = None,
) -> None:
    """Tell one round of error correction, step by step."""
    from qudit_qec.rounds.round import require_round
    from qudit_qec.runtime.arguments import seed_of

    loaded = files.load(code)
    require_round(loaded, kept=True)
    chosen = qq.decoder_for(loaded, decoder, noise=noise)
    seed = seed_of(seed)
    played = _play(loaded, chosen, weight, seed)
    for number, step in enumerate(_steps(played, seed), 1):
        if number > 1:
            print()
        print(f"{number}. {step.title}")
        for line in step.lines:
            print(f"   {printable(shorten(line, _LINE_WIDTH))}")
