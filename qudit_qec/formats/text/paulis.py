"""From runs of Pauli letters to generators: where one ends, and how many sites there are."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from qudit_qec.codes.generators import require_size
from qudit_qec.errors import InputError
from qudit_qec.formats.reading import Claims, Options, Strings, prefixed, require_shape
from qudit_qec.formats.text.dialects import Dialect
from qudit_qec.formats.text.runs import LEFT_OUT, Run
from qudit_qec.formats.text.tables import column_order, counts_up
from qudit_qec.pauli.phases import natural_phases
from qudit_qec.pauli.spelling import COPIES, SOFT_SPACE
from qudit_qec.pauli.text import (
    Evaluator,
    PauliText,
    dots_are_identities,
    is_indexed,
    is_one_site,
    split_pauli,
)
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.names import shown
from qudit_qec.runtime.progress import stage

_BORDERS = " \t,;&|" + SOFT_SPACE
_LEADING_PHASE = re.compile(r"\s*[+-]?\s*(?:[λωw](?:\^\{?-?\d+\}?)?\s*)?")
_JOINED = re.compile(f"[⊗*·,;&|{COPIES}{SOFT_SPACE}]")
_INDEX = re.compile(r"(\d{1,5})[\s,;&|]+(?=[^\s⊗])")


@dataclass(frozen=True)
class _Text:
    """The text of a run, and later of one generator."""

    run: Run
    text: str


def _without_index(texts: list[_Text], options: Options) -> list[_Text]:
    fronts = [_INDEX.match(item.text) for item in texts]
    numbers = [front[1] if front else "" for front in fronts]
    if not counts_up(numbers) or numbers == ["1"]:
        return texts
    options.note("the first column was read as the numbers of the rows")
    return [_Text(item.run, _INDEX.sub("", item.text, count=1)) for item in texts]


def _with_dots_read(texts: list[_Text], options: Options) -> list[_Text]:
    """A dot is the identity if any row shows that it is no full stop or product sign."""
    stops = [item for item in texts if "." in item.text]
    lengths = {len(dots) for item in stops for dots in re.findall(r"\.+", item.text)}
    if 3 in lengths and not any(re.search(r"(?<!\.)\.\.?[^.]|\.{4}", i.text) for i in stops):
        line = next(item.run.line for item in stops if "..." in item.text)
        raise InputError(f"line {line}: {LEFT_OUT}")
    if any(
        "." in item.text[:-1] or (item.text.endswith(" .") and len(stops) > 1) for item in stops
    ):
        if all(all(map(_is_site, item.text.split("."))) for item in texts):
            raise InputError(
                f"line {stops[0].run.line}: a dot may be a site or a separator: write I"
            )
        texts = [_Text(item.run, item.text.replace(".", "I")) for item in texts]
    elif stops:
        texts = [_Text(item.run, item.text.removesuffix(".").rstrip()) for item in texts]
    dotted = [item for item in texts if "·" in item.text and "⊗" not in item.text]
    if any(dots_are_identities(part) for item in dotted for part in item.text.split(",")):
        return [_Text(item.run, item.text.replace("·", "I")) for item in texts]
    if any(not is_indexed(item.text) for item in dotted):
        options.note("· was read as a product sign, not as the identity")
    return texts


def _cells(text: str, separator: str) -> list[str]:
    cells = [cell.strip(_BORDERS) for cell in text.split(separator)]
    if "" in cells:
        raise InputError(f"entry {cells.index('') + 1} is empty: write I for the identity")
    return cells


def _is_site(cell: str) -> bool:
    return is_one_site(_LEADING_PHASE.sub("", cell, count=1))


def _is_pair(cell: str) -> bool:
    """Whether a site has both X and Z, so that it could also be a generator on two sites."""
    return len(re.findall("(?i)[XZ]", cell)) == 2


def _is_identity(cell: str) -> bool:
    return not cell.strip("I_ ")


def _parts_generators(texts: list[_Text], separator: str) -> bool:
    """A separator parts generators, and not sites, if it does so anywhere in the text."""
    for item in texts:
        if separator not in item.text:
            continue
        group = item.run.group
        with prefixed(f"line {item.run.line}"):
            cells = _cells(item.text, separator)
            if not all(map(_is_site, set(cells))) or (group and group.opener.text in "⟨<"):
                return True
            if len(texts) == 1 and _is_list_of_pairs(cells, listed=group is not None):
                return True
    return False


def _is_list_of_pairs(cells: list[str], listed: bool) -> bool:
    """Whether ``XZ, ZX`` or ``Z1, Z2``, with no other row to tell, are two generators."""
    if column_order(cells) and len(cells) > 2:
        raise InputError("no generators found: this is a header with no rows")
    if not all(_is_pair(cell) or is_indexed(cell) for cell in cells):
        return False
    if not listed:
        raise InputError("these may be sites or generators: put one generator on each line")
    return True


def _split_at(texts: list[_Text], separator: str) -> list[_Text]:
    if not _parts_generators(texts, separator):
        return texts
    found = []
    for item in texts:
        with prefixed(f"line {item.run.line}"):
            cells = _cells(item.text, separator)
            is_listed = item.run.is_quoted or item.run.group is not None
            has_identity = any(map(_is_identity, cells))
            in_columns = separator in "&|" and not is_indexed(item.text)
            if len(cells) > 1 and (in_columns or (has_identity and not is_listed)):
                raise InputError(
                    f"cannot tell whether {separator} parts sites or generators in "
                    f"{shown(' '.join(item.text.split()))}: put one generator on each line"
                )
        found += [_Text(item.run, cell) for cell in cells]
    return found


def _split_one_line(item: _Text, options: Options) -> list[_Text]:
    """``XXXX ZZZZ``: spaces part generators only if there is no other row, and no site fits."""
    words = item.text.split()
    if len(words) < 2 or is_indexed(item.text) or _JOINED.search(item.text):
        return [item]
    if all(map(_is_site, words)):
        if all(map(_is_pair, words)) and re.search(r"(?i)\bZ\S*X", item.text):
            raise InputError(
                f"line {item.run.line}: these may be sites or generators: put one generator on "
                "each line, or ⊗ between sites"
            )
        return [item]
    lengths = {len(re.findall("(?i)[IXYZ_]", word)) for word in words}
    are_blocks = len(set(words)) < len(words) or any(map(_is_identity, words))
    if len(lengths) > 1 or are_blocks:
        return [item]
    options.note(f"line {item.run.line} was read as {len(words)} generators, parted by spaces")
    return [_Text(item.run, word) for word in words]


def _with_blocks_joined(texts: list[_Text], options: Options) -> list[_Text]:
    """``ZZI III III``: a block that is the identity is no generator, and two may be (X|Z)."""
    if not all(re.fullmatch(r"[+-]?[IXYZ]{2,}(?: +[IXYZ]{2,}){2,}", item.text) for item in texts):
        return texts
    blocks = [item.text.lstrip("+-").split() for item in texts]
    if len({tuple(map(len, row)) for row in blocks}) > 1:
        return texts
    if not any(_is_identity(block) for row in blocks for block in row):
        return texts
    options.note("each line was read as one generator, written in blocks")
    return [_Text(item.run, item.text.replace(" ", "")) for item in texts]


def _require_no_column_of_ones(texts: list[_Text]) -> None:
    """1 may be the identity, but in front of every row, or after it, also a sign or a number."""
    if any("⊗" in item.text for item in texts):
        return
    in_front = all(re.match(r"[+-]?1[\s,;&|]", item.text) for item in texts)
    are_signs = all(item.text.startswith(("+", "-")) for item in texts)
    behind = all(re.search(r"[\s,;&|]1$", item.text) for item in texts)
    if behind or (in_front and not are_signs):
        raise InputError(
            f"line {texts[0].run.line}: the 1 may be a site, a sign or a number: write I for "
            "the identity, and put a sign in front"
        )


def _generators(runs: list[Run], options: Options) -> list[_Text]:
    texts = [_Text(run, run.text.strip(_BORDERS)) for run in runs]
    if len(texts) > 1 and all(item.text.startswith("- ") for item in texts):
        if not all(run.label and run.text[0].isspace() for run in runs):  # as a list in YAML is
            raise InputError(
                "each line starts with '- ', a bullet or a sign: drop it, or the space"
            )
        texts = [_Text(item.run, item.text[2:]) for item in texts]
    texts = _with_dots_read(_without_index(texts, options), options)
    for separator in ";,|&":
        texts = _split_at(texts, separator)
    if len(texts) == 1:
        texts = _split_one_line(texts[0], options)
    else:
        texts = _with_blocks_joined(texts, options)
    _require_no_column_of_ones(texts)
    return texts


def _split(item: _Text, dialect: Dialect) -> PauliText:
    with prefixed(f"line {item.run.line}"):
        letters = sum(map(item.text.count, "IXYZ"))
        copies = sum(map(int, re.findall(rf"{COPIES}(\d{{1,9}})", item.text)))
        require_shape(0, max(letters, copies) - 1)
        found = split_pauli(item.text)
        if any(len({factor.letter for factor in word}) < len(word) for word in set(found.words)):
            raise InputError("a letter comes twice on one site: write powers with ^")
    return replace(found, words=found.words[::-1]) if dialect.from_right else found


def _sites(
    lines: list[int], parts: list[PauliText], claims: Claims, dialect: Dialect, options: Options
) -> tuple[int, int]:
    """The number of sites, and the index of the first."""
    first = parts[0]
    for line, part in zip(lines, parts, strict=True):
        if part.length != first.length:
            sizes = [f"{p.length} sites" if p.length else "numbered sites" for p in (part, first)]
            raise InputError(f"line {line} has {sizes[0]}, line {lines[0]} has {sizes[1]}")
    if first.length:
        if claims.sites not in (None, first.length):
            raise InputError(
                f"line {lines[0]} has {first.length} sites, but n={claims.sites} is set"
            )
        return first.length, 0
    used = {site for part in parts for site in part.sites or ()}
    start = 0 if dialect.wires or 0 in used else 1
    if start:
        options.note("no site is numbered 0, so the sites were counted from 1")
    least = max(used) + 1 - start
    if claims.sites or (claims.n and claims.n >= least):
        return claims.sites or claims.n or least, start
    options.note(f"n = {least} is a guess, taken from the highest site: a line '# n=…' sets it")
    return least, start


def _with_q(parts: list[PauliText], dialect: Dialect, options: Options) -> Options:
    if options.q is not None:
        return options
    if dialect.qubits:
        options.note("it is written for qubits, so it was read with q = 2")
    elif any(factor.letter == "Y" for part in parts for word in set(part.words) for factor in word):
        options.note("Y occurs, so it was read with q = 2")
    else:
        return options
    return options.told(q=2)


def _note_doubts(
    texts: list[_Text], parts: list[PauliText], dialect: Dialect, options: Options
) -> None:
    if dialect.from_right:
        options.note("Qiskit counts sites from the right, so its last letter became site 0")
    if options.field.p == 2 < options.field.q and any(
        re.search(r"†|\^\W?-", t.text) for t in texts
    ):
        options.note(
            f"over {options.field}, X and Z are their own inverses: these are not the Paulis "
            f"of the integers modulo {options.field.q}"
        )
    elements = {f.element for part in parts for word in set(part.words) for f in word} - {None}
    if "0" in elements or (elements and options.field.m == 1):
        options.note("a number in brackets was read as an element, not a site: for sites write X1")
    if all(item.text[0] == "_" == item.text[-1] for item in texts):
        options.note("the _ at both ends of each row were read as sites")
    if any(part.sites for part in parts):
        _note_merged_rows(texts, options)


def _note_merged_rows(texts: list[_Text], options: Options) -> None:
    """Two indexed rows on one line make a valid row, but its sites are mostly out of order."""
    paths = {}
    for item in texts:
        sites = re.findall(r"[IXYZixyz)]_?\{?(\d+)", item.text)
        paths[item.run.line] = [int(site) for site, _ in groupby(sites)]
    unordered = [line for line, path in paths.items() if path != sorted(path)]
    longest = max(map(len, paths.values()))
    for line in unordered:
        comes_back = len(set(paths[line])) < len(paths[line])
        if comes_back or (len(unordered) == 1 and len(paths[line]) == longest):
            options.note(f"line {line} has its sites out of order, and was read as one generator")
            return


def read_paulis(runs: list[Run], claims: Claims, dialect: Dialect, options: Options) -> Strings:
    """The generators of the runs."""
    texts = _generators(runs, options)
    require_shape(len(texts), 0)
    lines, parts = [item.run.line for item in texts], []
    with stage("reading Pauli strings", len(texts)) as progress:
        for item in texts:
            parts.append(_split(item, dialect))
            progress.advance()
    options = _with_q(parts, dialect, options)
    n, start = _sites(lines, parts, claims, dialect, options)
    field = options.field
    require_size(field, n, len(parts))
    _note_doubts(texts, parts, dialect, options)
    evaluator = Evaluator(field, options.shift == "up", options.numbering)
    vectors: IntArray = np.zeros((len(parts), 2 * field.m * n), np.int64)
    phases = np.zeros(len(parts), np.int64)
    with stage("reading elements", len(parts)) as progress:
        for row, (line, part) in enumerate(zip(lines, parts, strict=True)):
            with prefixed(f"line {line}"):
                vectors[row], phases[row] = evaluator.evaluate(part, n, start)
                if part.quarters % 2 and (phases[row] - natural_phases(2, vectors[row])) % 2:
                    raise InputError(
                        "with its factor i the operator squares to -1, and fixes no state"
                    )
            progress.advance()
    written = np.array([part.turns for part in parts], np.int64)
    return Strings(vectors, phases, written, lines, options, claims)
