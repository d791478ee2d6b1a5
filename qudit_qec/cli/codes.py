"""The commands that list, describe and write codes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from typing import Annotated, Protocol

from typer import Option

import qudit_qec as qq
from qudit_qec.cli import options
from qudit_qec.cli.file_options import FileOptions, with_file_options
from qudit_qec.cli.output import say, show_json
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
    print(_examples("Codes (each with a stabilizer also takes puncture=0+3)", FAMILIES.values()))
    print()
    print(_examples("Noise (each channel also takes sites=0+3)", NOISE_KINDS.values()))


@with_file_options
def info(
    files: FileOptions,
    code: options.Code,
    effort: Annotated[float, Option(help="Scales the search for the distance.")] = 1,
    words: Annotated[bool, Option("--words", help="Write out the code words.")] = False,
    syndromes: Annotated[
        bool, Option("--syndromes", help="List the syndrome of each error on one site.")
    ] = False,
    latex: Annotated[
        bool, Option("--latex", help="Print LaTeX: of the code, or of what else was asked for.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Show a code's parameters, bounds, decoders, generators and logical operators."""
    loaded = files.load(code)
    extras: dict[str, object] = {}
    if words:
        extras["words"] = qq.code_words(loaded)
    if syndromes:
        extras["syndromes"] = qq.syndrome_table(loaded)
    if latex:
        text = "\n\n".join(map(qq.to_latex, extras.values() or [loaded]))
        if not as_json:
            print(text)
            return
        extras["latex"] = text
    facts = qq.info(loaded, effort=effort)
    if as_json:
        show_json(facts.to_dict() | {key: _plain(value) for key, value in extras.items()})
    else:
        print(facts, *extras.values(), sep="\n\n")


def _plain(extra: object) -> object:
    """The words, the syndrome table or the LaTeX, as a value in JSON."""
    from qudit_qec.blackboard.words import sums_of

    if isinstance(extra, qq.CodeWords):
        return [str(word) for word in sums_of(extra)]
    if not isinstance(extra, qq.SyndromeTable):
        return extra
    columns = zip(extra.errors, extra.syndromes.tolist(), extra.found, extra.outcomes, strict=True)
    return [
        {
            "error": str(error),
            "syndrome": syndrome,
            "found": found and str(found),
            "outcome": outcome,
        }
        for error, syndrome, found, outcome in columns
    ]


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
        str | None,
        Option(help="json, pauli, brackets, csv, mtx or kets; by default from the ending."),
    ] = None,
) -> None:
    """Write a code to a file. --shift applies to the file read and to the file written."""
    from qudit_qec.formats.export import text_format

    loaded = files.load(code)
    shift = files.shift or "down"
    if to == "-":
        print(qq.format_code(loaded, format or text_format(loaded), shift=shift), end="")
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
    latex: Annotated[bool, Option("--latex", help="Print LaTeX, for quantikz.")] = False,
) -> None:
    """Draw a code's encoder, or its syndrome extraction, as text."""
    loaded = files.load(code)
    built = qq.syndrome_circuit(loaded) if syndrome else qq.encoder_circuit(loaded)
    if latex:
        print(qq.to_latex(built))
        return
    if built.inputs:
        print("logical input on", " ".join(built.register_names[r] for r in built.inputs))
    print(built.draw())
