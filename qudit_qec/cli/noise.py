"""The commands ``fidelity``, ``sweep`` and ``plot``."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import qudit_qec as qq
from qudit_qec.cli import options as o
from qudit_qec.cli.output import say, show
from qudit_qec.runtime.names import number


def _rates(text: str) -> list[float]:
    return [number("a rate", word) for word in re.split(r"[,;\s]+|(?<![eE])\+", text) if word]


def fidelity(
    code: o.Code,
    noise: Annotated[list[str], Option(help="Such as depolarizing:p=0.1. Repeat it to compose.")],
    shots: Annotated[int | None, o.count("Sample, even if an exact result is affordable.")] = None,
    confidence: o.Confidence = 0.99,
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
    """The fidelity after noise and correction: exact for small codes, else with an interval."""
    loaded = qq.load_code(code, q=q, span=span, columns=columns, shift=shift, modulus=modulus)
    result = qq.correction_fidelity(
        loaded, noise, decoder=decoder, engine=engine, shots=shots, confidence=confidence, rng=seed
    )
    show(result, as_json)


def sweep(
    codes: Annotated[list[str], Argument(metavar="CODE...", help="Files or names.")],
    noise: Annotated[list[str], Option(help="A name without its rate. Repeat it to compose.")],
    rates: Annotated[str, Option(help="The physical rates: 0.01,0.02,0.05.")],
    shots: Annotated[int, o.count("The shots for each point.")] = 100_000,
    max_errors: Annotated[int | None, o.count("Stop a point at this many errors.")] = None,
    by_weight: Annotated[
        bool, Option("--by-weight", help="Sample each error weight, for low rates.")
    ] = False,
    out: Annotated[
        str | None, Option(metavar="FILE", help="The CSV to append to and resume from.")
    ] = None,
    seed: Annotated[int, Option(help="The seed, on which alone the counts depend.")] = 0,
    workers: Annotated[
        int | None, Option(help="Local workers; by default one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    confidence: o.Confidence = 0.95,
    decoder: o.Decoder = "auto",
    as_json: o.Json = False,
    q: o.Q = None,
    span: o.Span = None,
    columns: o.Columns = None,
    shift: o.Shift = None,
    modulus: o.Modulus = None,
) -> None:
    """Logical error rates against physical rates. The same command resumes."""
    from qudit_qec.sweeps.executors import workers_for

    loaded = [
        qq.load_code(c, q=q, span=span, columns=columns, shift=shift, modulus=modulus)
        for c in codes
    ]
    names = [code.name for code in loaded]
    for code, source in zip(loaded, codes, strict=True):
        if names.count(code.name) > 1 and Path(source).is_file():
            code.name = source  # files of one name in two folders
    with workers_for(noise, workers, scheduler) as (executor, count):
        result = qq.sweep(
            loaded,
            noise,
            _rates(rates),
            shots=shots,
            max_errors=max_errors,
            by_weight=by_weight,
            decoder=decoder,
            out=out,
            rng=seed,
            executor=executor,
            workers=count,
            confidence=confidence,
        )
    show(result, as_json)


def plot(
    file: Annotated[str, Argument(metavar="FILE", help="The CSV of a sweep.")],
    out: Annotated[
        str | None,
        Option(
            "--out", "--to", metavar="FILE", help="A .png, .svg or .pdf; by default FILE as .png."
        ),
    ] = None,
    rates: Annotated[str | None, Option(help="Where to evaluate the curves by weight.")] = None,
    confidence: o.Confidence = 0.95,
) -> None:
    """Draw a sweep: log-log curves with error bands, and the unencoded line."""
    from qudit_qec.plots.curves import save_sweep_plot

    result = qq.read_sweep(
        file, rates=None if rates is None else _rates(rates), confidence=confidence
    )
    target = Path(out or Path(file).with_suffix(".png"))
    save_sweep_plot(result, target)
    say(f"wrote {target}")
