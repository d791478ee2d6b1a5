"""Files of Pauli strings."""

import re
from collections.abc import Iterator

import numpy as np

from qudit_qec.codes.generators import require_size
from qudit_qec.errors import InputError
from qudit_qec.io.headers import counts_up
from qudit_qec.io.lines import Content, Line
from qudit_qec.io.reading import Options, prefixed, require_shape
from qudit_qec.io.words import TOKENS
from qudit_qec.pauli.phases import natural_phases
from qudit_qec.pauli.text import PauliText, evaluate, split_pauli
from qudit_qec.runtime.arguments import IntArray

_ONE_SITE = re.compile(
    r"[^IXYZ]*([IXYZ][^IXYZ]*|X[^IXYZ\s]*Z[^IXYZ]*|Z[^IXYZ\s]*X[^IXYZ]*)?", re.IGNORECASE
)


def _generators(line: Line, alone: bool) -> Iterator[str]:
    """The strings on a line. Commas part the sites of one generator, or else whole generators."""
    if re.search(r"\w'", line.text) and not re.search(r"(?<!\w)'", line.text):
        raise InputError("' may mean an inverse: write † or ^-1")
    for group in re.split(r"\]\s*,?\s*\[", line.text):
        text = re.sub(r"[\[\]\"'<>⟨⟩]|\\\\", "", group).strip(" \t,;=|.")
        text = text[1:-1] if text[:1] + text[-1:] == "{}" else text.removeprefix("{")
        text = text[:-1] if text.count("}") > text.count("{") else text
        cells = [cell.strip() for cell in re.split(r"[,;]", text)]
        if len(cells) > 1 and "" in cells:
            raise InputError(f"entry {cells.index('') + 1} is empty: write I for the identity")
        if not all(map(_ONE_SITE.fullmatch, cells)):
            yield from cells
        elif alone and len(cells) > 1 and all(re.fullmatch("(?i)[+-]?(XZ|ZX)", c) for c in cells):
            raise InputError("these may be sites or generators: put one generator on each line")
        elif text:
            yield text


def _without_numbering(lines: list[Line]) -> list[Line]:
    """The lines without a header that numbers the sites, and without numbers in front."""
    if len(lines) > 1 and counts_up(TOKENS.findall(lines[0].text)):
        lines = lines[1:]
    if len(lines) > 1 and all(line.text.startswith("- ") for line in lines):
        raise InputError("each line starts with '- ', a bullet or a sign: drop it, or the space")
    fronts = [re.match(r"[\"|\s]*(\d*)[\"\s,;|&]*", line.text) for line in lines]
    if len(lines) > 1 and counts_up([front[1] for front in fronts if front]):
        ends = (front.end() for front in fronts if front)
        return [Line(line.number, line.text[end:]) for line, end in zip(lines, ends, strict=True)]
    return lines


def _sites(parts: list[tuple[int, PauliText]], content: Content) -> tuple[int, int]:
    """The number of sites, and the index of the first."""
    (first_line, first), options = parts[0], content.options
    for number, part in parts:
        if part.length != first.length:
            sizes = [f"{p.length} sites" if p.length else "numbered sites" for p in (part, first)]
            raise InputError(f"line {number} has {sizes[0]}, line {first_line} has {sizes[1]}")
        if len({(site, f.letter) for site, f in part.factors}) < len(part.factors):
            raise InputError(
                f"line {number}: a letter comes twice on one site: write powers with ^"
            )
    if first.length:
        if content.n not in (None, first.length):
            raise InputError(
                f"line {first_line} has {first.length} sites, but n={content.n} is set"
            )
        return first.length, 0
    used = [site for _, part in parts for site, _ in part.factors]
    start = min(1, *used)
    if start:
        options.note("no site is numbered 0, so the sites were counted from 1")
    named = content.heading[0] if content.heading else 0
    return content.n or max(named, max(used) + 1 - start), start


def read_pauli_text(content: Content) -> tuple[IntArray, IntArray, list[int], Options]:
    """The vectors, their phases, their lines, and the options with q known."""
    parts, options, lines = list[tuple[int, PauliText]](), content.options, content.lines
    lines = _without_numbering(lines)
    require_shape(len(lines), 0)
    for line in lines:
        with prefixed(f"line {line.number}"):
            require_shape(len(parts), len(re.findall("(?i)[IXYZ]", line.text)) * (len(lines) > 1))
            parts += [(line.number, split_pauli(s)) for s in _generators(line, len(lines) == 1)]
    if not parts:
        raise InputError("no generators found")
    if options.q is None and any(f.letter == "Y" for _, part in parts for _, f in part.factors):
        options = options.told(q=2)
        options.note("Y occurs, so it was read with q = 2")
    n, start = _sites(parts, content)
    field, numbering, up = options.field, options.numbering, options.shift == "up"
    require_size(field, n, len(parts))
    vectors, phases = (
        np.zeros((len(parts), 2 * field.m * n), np.int64),
        np.zeros(len(parts), np.int64),
    )
    for row, (number, part) in enumerate(parts):
        with prefixed(f"line {number}"):
            vectors[row], phases[row] = evaluate(
                part, field, n, first=start, up=up, numbering=numbering
            )
            if part.quarters % 2 and (phases[row] - natural_phases(2, vectors[row])) % 2:
                raise InputError("with its factor i the operator squares to -1, and fixes no state")
    return vectors, phases, [number for number, _ in parts], options
