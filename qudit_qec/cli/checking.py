"""The command ``verify``."""

from __future__ import annotations

from typing import Annotated

from typer import Argument, Exit, Option

import qudit_qec as qq
from qudit_qec.cli import options
from qudit_qec.cli.file_options import FileOptions, with_file_options
from qudit_qec.cli.output import BROKEN, VERIFICATION_FAILED, show_json
from qudit_qec.errors import InputError

#: What ``verify`` checks when it is given no code.
BUILT_IN = (
    "steane",
    "mds:q=3,n=5,d=3",
    "mds:q=4,n=5,d=3",
    "five-qudit:q=5",
    "three-qutrit",
    "cyclic:q=2,n=13,zeros=1",
)


def _summary(reports: list[qq.Report]) -> dict[str, object]:
    """The JSON of several reports together. Their verdict is the weakest."""
    from qudit_qec.verification.report import VERDICTS

    return {
        "passed": all(report.passed for report in reports),
        "verdict": min((report.verdict for report in reports), key=VERDICTS.index),
        "trials": sum(report.trials for report in reports),
        "failures": sum(report.failures for report in reports),
        "min_fidelity": min(report.min_fidelity for report in reports),
        "reports": [report.to_dict() for report in reports],
    }


@with_file_options
def verify(
    files: FileOptions,
    code: Annotated[
        str | None, Argument(metavar="CODE", help="A file or a name; by default a built-in set.")
    ] = None,
    weight: Annotated[
        int | None, Option(help="Test this many errors, even past the radius.")
    ] = None,
    erasures: Annotated[int | None, Option(help="Test this many erased sites.")] = None,
    trials: Annotated[int | None, options.count("The size of each sample.")] = None,
    exhaustive: Annotated[
        bool, Option("--exhaustive", help="Run every Pauli error, with erasures too, or refuse.")
    ] = False,
    expect: Annotated[
        str | None,
        Option(
            metavar="[[N,K,D]]",
            help="Fail unless the code has these parameters, and the decoder their radius.",
        ),
    ] = None,
    seed: options.Seed = None,
    decoder: options.Decoder = "auto",
    noise: options.DecoderNoise = None,
    engine: options.Engine = "auto",
    as_json: options.Json = False,
) -> None:
    """Check a code and its decoder end to end. Exits with 1 if a check fails."""
    from qudit_qec.runtime.arguments import seed_of
    from qudit_qec.verification.report import is_our_fault

    if expect is not None and code is None:
        raise InputError("--expect is about one code: name it")
    seed = seed_of(seed)
    sources = BUILT_IN if code is None else (code,)
    reports = []
    for source in sources:
        loaded = files.load(source)
        report = qq.verify(
            loaded,
            decoder=qq.decoder_for(loaded, decoder, noise=noise) if noise else decoder,
            weight=weight,
            erasures=erasures,
            trials=trials,
            exhaustive=exhaustive,
            engine=engine,
            rng=seed,
            expect=expect,
        )
        reports.append(report)
        if not as_json:
            print(report, end="\n" if code else "\n\n", flush=True)
    passed = sum(report.passed for report in reports)
    if as_json:
        show_json(_summary(reports) if code is None else reports[0].to_dict())
    elif code is None:
        proven = sum(report.verdict == "proven" for report in reports)
        print(f"{passed} of {len(reports)} codes passed, and {proven} are proven")
    if any(is_our_fault(report.checks) for report in reports):
        raise Exit(BROKEN)
    if passed < len(reports):
        if not as_json:
            print(f"To replay, repeat the command with --seed {seed}")
        raise Exit(VERIFICATION_FAILED)
