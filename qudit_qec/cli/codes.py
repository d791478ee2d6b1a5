"""The commands that list, describe and write codes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from typing import Annotated, Protocol

from typer import Option

import qudit_qec as qq
from qudit_qec.cli import options
from qudit_qec.cli.file_options import FileOptions, with_file_options
from qudit_qec.cli.output import say, show, show_json
from qudit_qec.display.markup import counted, text_table


class _Entry(Protocol):
    """A family of codes or a kind of noise, as its catalogue has it."""

    @property
    def example(self) -> str: ...

    @property
    def summary(self) -> str: ...


def _listing(name: str, entry: _Entry) -> dict[str, str]:
    return {"name": name, "example": entry.example, "summary": entry.summary}


def _examples(title: str, entries: Iterable[_Entry]) -> str:
    return text_table(title, [(entry.example, entry.summary) for entry in entries])


def list_names(as_json: options.Json = False) -> None:
    """List the families of codes and the kinds of noise, with an example of each."""
    from qudit_qec.formats.catalogue import FAMILIES
    from qudit_qec.noise.named import NOISE_KINDS

    if as_json:
        families = [_listing(name, entry) for name, entry in FAMILIES.items()]
        noises = [_listing(name, entry) for name, entry in NOISE_KINDS.items()]
        show_json({"families": families, "noise": noises})
        return
    print(_examples("Codes (each also takes puncture=0+3)", FAMILIES.values()))
    print()
    print(_examples("Noise (each channel also takes sites=0+3)", NOISE_KINDS.values()))


@with_file_options
def info(
    files: FileOptions,
    code: options.Code,
    effort: Annotated[float, Option(help="Scales the search for the distance.")] = 1,
    as_json: options.Json = False,
) -> None:
    """Show a code's parameters, bounds, decoders and generators."""
    show(qq.info(files.load(code), effort=effort), as_json)


def search(
    q: Annotated[int, Option("--q", help="The levels of a site.")],
    n: Annotated[int, Option("--n", help="The length.")],
    limit: Annotated[int, options.count("Stop after this many codes.")] = 500,
    as_json: options.Json = False,
) -> None:
    """List the cyclic and constacyclic codes of one length, up to multipliers."""
    found = qq.search_codes(q, n, limit=limit)
    if as_json:
        codes = [asdict(code) for code in found.codes]
        show_json({"q": q, "n": n, "complete": found.complete, "codes": codes})
    else:
        print(found)
    if not found.complete:
        say(f"the search stopped after {counted(len(found.codes), 'code')}: --limit lets it go on")


@with_file_options
def export(
    files: FileOptions,
    code: options.Code,
    to: Annotated[str, Option(metavar="FILE", help="The file to write, or - to print it.")],
    format: Annotated[
        str | None, Option(help="json, pauli, brackets, csv or mtx; by default from the ending.")
    ] = None,
) -> None:
    """Write a code to a file. --shift applies to the file read and to the file written."""
    loaded = files.load(code)
    shift = files.shift or "down"
    if to == "-":
        print(qq.format_code(loaded, format or "pauli", shift=shift), end="")
    else:
        qq.save_code(loaded, to, format, shift=shift)
        say(f"wrote {loaded.parameters} to {to}")


@with_file_options
def circuit(
    files: FileOptions,
    code: options.Code,
    syndrome: Annotated[
        bool, Option("--syndrome", help="Syndrome extraction, not the encoder.")
    ] = False,
) -> None:
    """Draw a code's encoder, or its syndrome extraction, as text."""
    loaded = files.load(code)
    built = qq.syndrome_circuit(loaded) if syndrome else qq.encoder_circuit(loaded)
    if built.inputs:
        print("logical input on", " ".join(built.register_names[r] for r in built.inputs))
    print(built.draw())
