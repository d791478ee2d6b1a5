"""The commands ``verify`` and ``demo``."""

from __future__ import annotations

from typing import Annotated, Any

from typer import Argument, Exit, Option

import qudit_qec as qq
from qudit_qec.cli import options as o
from qudit_qec.cli.output import show
from qudit_qec.display.markup import counted, listed, printable, shorten

#: What ``verify`` checks when it is given no code.
BUILT_IN = (
    "steane",
    "mds:q=3,n=5,d=3",
    "mds:q=4,n=5,d=3",
    "five-qudit:q=5",
    "three-qutrit",
    "cyclic:q=2,n=13,zeros=1",
)


def verify(
    code: Annotated[
        str | None, Argument(metavar="CODE", help="A file or a name; by default a built-in set.")
    ] = None,
    weight: Annotated[
        int | None, Option(help="Test this many errors, even past the radius.")
    ] = None,
    erasures: Annotated[int | None, Option(help="Test this many erased sites.")] = None,
    trials: Annotated[int | None, o.count("The size of each sample.")] = None,
    exhaustive: Annotated[bool, Option("--exhaustive", help="Run every Pauli error.")] = False,
    seed: o.Seed = None,
    decoder: o.Decoder = "auto",
    engine: o.Engine = "auto",
    as_json: o.Json = False,
    q: o.Q = None,
    span: o.Span = None,
    columns: o.Columns = None,
    shift: o.Shift = None,
    modulus: o.Modulus = None,
) -> None:
    """Check a code and its decoder end to end. Exits with 1 if a check fails."""
    from qudit_qec.runtime.arguments import seed_of

    seed, reports = seed_of(seed), []
    for source in BUILT_IN if code is None else [code]:
        report = qq.verify(
            qq.load_code(source, q=q, span=span, columns=columns, shift=shift, modulus=modulus),
            decoder=decoder,
            weight=weight,
            erasures=erasures,
            trials=trials,
            exhaustive=exhaustive,
            engine=engine,
            rng=seed,
        )
        reports.append(report)
        if not as_json:
            print(report, end="\n" if code else "\n\n", flush=True)
    passed = sum(map(bool, reports))
    if as_json:
        summary = {
            "passed": passed == len(reports),
            "trials": sum(report.trials for report in reports),
            "failures": sum(report.failures for report in reports),
            "min_fidelity": min(report.min_fidelity for report in reports),
            "reports": [report.to_dict() for report in reports],
        }
        show(summary if code is None else reports[0], as_json)
    elif code is None:
        print(f"{passed} of {len(reports)} codes passed")
    if passed < len(reports):
        if not as_json:
            print(f"To replay, repeat the command with --seed {seed}")
        raise Exit(1)


def _steps(played: Any, seed: int) -> list[tuple[str, list[str]]]:
    """The story of a round whose states were kept."""
    from qudit_qec.rounds.round import describe

    code, found = played.code, played.found
    before = qq.fidelity(played.encoded, played.damaged)
    erased = [f"The decoder is told that site {listed(played.erasures)} is erased."]
    decoding = erased * bool(played.erasures)
    if isinstance(code, qq.HermitianCode) and played.decoder != "table":
        classical = code.mapping.tables.classical_syndromes(played.syndrome[None])[0]
        decoding.append(f"Classical syndrome over GF({code.q**2}): {' '.join(map(str, classical))}")
    decoding.append(f"{played.decoder} " + (f"finds {found}" if found else "declares failure"))
    return [
        ("The code", [line.strip() for line in str(code).splitlines()]),
        (f"Encode a random logical state (seed {seed})", [str(played.encoded)]),
        (
            f"Damage it with {describe(played.errors)}",
            [f"The fidelity falls to {before:.6f}"],
        ),
        (
            f"Measure the {counted(len(played.syndrome), 'generator')}, from the amplitudes alone",
            [
                f"Syndrome: {' '.join(map(str, played.syndrome))}",
                f"The state collapses to {played.measured}",
            ],
        ),
        ("Decode, from the syndrome alone", decoding),
        (
            "Apply the inverse, and compare" if found else "Apply nothing, and compare",
            [f"Fidelity {played.fidelity:.12f}: {played.outcome}"],
        ),
    ]


def demo(
    code: o.Code = "mds:q=3,n=5,d=3",
    weight: Annotated[
        int | None, Option(help="The sites to damage; by default the radius.")
    ] = None,
    seed: o.Seed = None,
    decoder: o.Decoder = "auto",
    q: o.Q = None,
    span: o.Span = None,
    columns: o.Columns = None,
    shift: o.Shift = None,
    modulus: o.Modulus = None,
) -> None:
    """Tell one round of error correction, step by step."""
    from qudit_qec.noise.local import random_circuit
    from qudit_qec.rounds.round import require_round
    from qudit_qec.runtime.arguments import generator, seed_of

    loaded = qq.load_code(code, q=q, span=span, columns=columns, shift=shift, modulus=modulus)
    require_round(loaded, kept=True)
    chosen, seed = qq.decoder_for(loaded, decoder), seed_of(seed)
    draw, erasing = generator(seed), weight is None and not chosen.radius and chosen.max_erasures
    count = max(1, chosen.radius) if weight is None else weight
    sites = qq.random_pauli(loaded.n, loaded.q, count, rng=draw).support
    error = random_circuit(loaded.n, loaded.q, sites, 1, draw)
    played = qq.correction_round(
        loaded,
        error,
        erasures=sites if erasing else (),
        decoder=chosen,
        rng=draw,
        keep_states=True,
    )
    for number, (title, lines) in enumerate(_steps(played, seed), 1):
        body = "".join(f"   {printable(shorten(line, 96))}\n" for line in lines)
        print(f"{number}. {title}\n{body}", end="\n" * (number < 6))
