"""The commands ``fidelity``, ``sweep`` and ``plot``."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import qudit_qec as qq
from qudit_qec.cli import options
from qudit_qec.cli.file_options import FileOptions, with_file_options
from qudit_qec.cli.output import say, show
from qudit_qec.runtime.names import number

#: The defaults of a sweep.
_SHOTS = 100_000
_AUTO = ["auto"]
#: What stands between two rates. The + in ``1e+0`` does not.
_BETWEEN_RATES = re.compile(r"[,;\s]+|(?<![eE])\+")


def _rates(text: str) -> list[float]:
    return [number("a rate", word) for word in _BETWEEN_RATES.split(text) if word]


def _load_all(sources: list[str], files: FileOptions) -> list[qq.StabilizerCode | qq.SubspaceCode]:
    """The codes of a sweep. Files of one name in two folders are named by their paths."""
    codes = [files.load(source) for source in sources]
    names = [code.name for code in codes]
    for code, source in zip(codes, sources, strict=True):
        if names.count(code.name) > 1 and Path(source).is_file():
            code.name = source
    return codes


@with_file_options
def fidelity(
    files: FileOptions,
    code: options.Code,
    noise: Annotated[list[str], Option(help="Such as depolarizing:p=0.1. Repeat it to compose.")],
    shots: Annotated[
        int | None, options.count("Sample, even if an exact result is affordable.")
    ] = None,
    confidence: options.Confidence = 0.99,
    seed: options.Seed = None,
    decoder: options.Recovery = "auto",
    final_round: options.FinalRound = False,
    rounds: Annotated[int, options.count("The noise and a correction take so many turns.")] = 1,
    engine: options.Engine = "auto",
    as_json: options.Json = False,
) -> None:
    """The fidelity after noise and correction: exact for small codes, else with an interval."""
    loaded = files.load(code)
    result = qq.correction_fidelity(
        loaded,
        noise,
        decoder=decoder,
        final_round=final_round,
        rounds=rounds,
        engine=engine,
        shots=shots,
        confidence=confidence,
        rng=seed,
    )
    show(result, as_json)


@with_file_options
def sweep(
    files: FileOptions,
    codes: Annotated[list[str], Argument(metavar="CODE...", help="Files or names.")],
    noise: Annotated[list[str], Option(help="A name without its rate. Repeat it to compose.")],
    rates: Annotated[str, Option(help="The physical rates: 0.01,0.02,0.05.")],
    shots: Annotated[int, options.count("The shots for each point.")] = _SHOTS,
    max_errors: Annotated[int | None, options.count("Stop a point at this many errors.")] = None,
    by_weight: Annotated[
        bool, Option("--by-weight", help="Sample each error weight, for low rates.")
    ] = False,
    exact: Annotated[
        bool, Option("--exact", help="Sum over all errors and take no shots, for small codes.")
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
    confidence: options.Confidence = 0.95,
    decoder: options.Decoders = _AUTO,
    final_round: options.FinalRound = False,
    as_json: options.Json = False,
) -> None:
    """Logical error rates against physical rates. The same command resumes."""
    from qudit_qec.sweeps.executors import workers_for

    loaded = _load_all(codes, files)
    with workers_for(noise, workers, scheduler) as (executor, count):
        result = qq.sweep(
            loaded,
            noise,
            _rates(rates),
            shots=None if exact and shots == _SHOTS else shots,
            exact=exact,
            final_round=final_round,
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
    confidence: options.Confidence = 0.95,
    linear: Annotated[bool, Option("--linear", help="Linear axes, to show a threshold.")] = False,
) -> None:
    """Draw a sweep: log-log curves with error bands, and the unencoded line."""
    from qudit_qec.plots.curves import save_sweep_plot

    wanted = None if rates is None else _rates(rates)
    result = qq.read_sweep(file, rates=wanted, confidence=confidence)
    target = Path(out or Path(file).with_suffix(".png"))
    save_sweep_plot(result, target, linear)
    say(f"wrote {target}")
