"""The commands that list, describe and write codes."""

from __future__ import annotations

from dataclasses import asdict
from typing import Annotated

from typer import Option

import qudit_qec as qq
from qudit_qec.cli import options as o
from qudit_qec.cli.output import say, show
from qudit_qec.display.markup import counted, text_table


def list_names(as_json: o.Json = False) -> None:
    """List the families of codes and the kinds of noise, with an example of each."""
    from qudit_qec.formats.catalogue import FAMILIES
    from qudit_qec.noise.named import NOISE_KINDS

    families = [(name, entry.example, entry.summary) for name, entry in FAMILIES.items()]
    noises = [(name, entry.example, entry.summary) for name, entry in NOISE_KINDS.items()]
    if as_json:
        keys, groups = ("name", "example", "summary"), {"families": families, "noise": noises}
        show({k: [dict(zip(keys, row, strict=True)) for row in v] for k, v in groups.items()}, True)
        return
    print(text_table("Codes (each also takes puncture=0+3)", [row[1:] for row in families]))
    print()
    print(text_table("Noise (each channel also takes sites=0+3)", [row[1:] for row in noises]))


def info(
    code: o.Code,
    effort: Annotated[float, Option(help="Scales the search for the distance.")] = 1,
    as_json: o.Json = False,
    q: o.Q = None,
    span: o.Span = None,
    columns: o.Columns = None,
    shift: o.Shift = None,
    modulus: o.Modulus = None,
) -> None:
    """Show a code's parameters, bounds, decoders and generators."""
    loaded = qq.load_code(code, q=q, span=span, columns=columns, shift=shift, modulus=modulus)
    show(qq.info(loaded, effort=effort), as_json)


def search(
    q: Annotated[int, Option("--q", help="The levels of a site.")],
    n: Annotated[int, Option("--n", help="The length.")],
    limit: Annotated[int, o.count("Stop after this many codes.")] = 500,
    as_json: o.Json = False,
) -> None:
    """List the cyclic and constacyclic codes of one length, up to multipliers."""
    found = qq.search_codes(q, n, limit=limit)
    if as_json:
        show(
            {"q": q, "n": n, "complete": found.complete, "codes": [*map(asdict, found.codes)]}, True
        )
    else:
        print(found)
    if not found.complete:
        say(f"the search stopped after {counted(len(found.codes), 'code')}: --limit lets it go on")


def export(
    code: o.Code,
    to: Annotated[str, Option(metavar="FILE", help="The file to write, or - to print it.")],
    format: Annotated[
        str | None, Option(help="json, pauli, brackets, csv or mtx; by default from the ending.")
    ] = None,
    q: o.Q = None,
    span: o.Span = None,
    columns: o.Columns = None,
    shift: o.Shift = None,
    modulus: o.Modulus = None,
) -> None:
    """Write a code to a file. --shift applies to the file read and to the file written."""
    loaded = qq.load_code(code, q=q, span=span, columns=columns, shift=shift, modulus=modulus)
    if to == "-":
        print(qq.format_code(loaded, format or "pauli", shift=shift or "down"), end="")
    else:
        qq.save_code(loaded, to, format, shift=shift or "down")
        say(f"wrote {loaded.parameters} to {to}")


def circuit(
    code: o.Code,
    syndrome: Annotated[
        bool, Option("--syndrome", help="Syndrome extraction, not the encoder.")
    ] = False,
    q: o.Q = None,
    span: o.Span = None,
    columns: o.Columns = None,
    shift: o.Shift = None,
    modulus: o.Modulus = None,
) -> None:
    """Draw a code's encoder, or its syndrome extraction, as text."""
    loaded = qq.load_code(code, q=q, span=span, columns=columns, shift=shift, modulus=modulus)
    built = qq.syndrome_circuit(loaded) if syndrome else qq.encoder_circuit(loaded)
    if built.inputs:
        print("logical input on", " ".join(built.register_names[r] for r in built.inputs))
    print(built.draw())
