"""Where one Pauli string ends and the next starts: a comma or a space may part sites, or rows."""

from __future__ import annotations

import re
from dataclasses import dataclass

from qudit_qec.errors import InputError
from qudit_qec.formats.options import Options
from qudit_qec.formats.places import prefixed
from qudit_qec.formats.text.runs import LEFT_OUT, Run
from qudit_qec.formats.text.tables import column_order, counts_up
from qudit_qec.pauli.spelling import COPIES, SOFT_SPACE
from qudit_qec.pauli.text import (
    dots_are_identities,
    is_indexed,
    is_one_site,
)
from qudit_qec.runtime.names import shown

#: What is stripped from both ends of a string or a cell.
_BORDERS = " \t,;&|" + SOFT_SPACE
#: The sign and phase in front of a string, if it has any: ``-`` or ``λ^2 ``.
_LEADING_PHASE = re.compile(r"\s*[+-]?\s*(?:[λωw](?:\^\{?-?\d+\}?)?\s*)?")
#: The factor i of an operator over GF(2^m) that would square to -1 without it.
_LEADING_I = re.compile(r"^[+-]?i(?=[XZ]\()")
#: A product sign or a separator, such as ``⊗``. Where there is one, spaces part no generators.
_JOINED = re.compile(f"[⊗*·,;&|{COPIES}{SOFT_SPACE}]")
#: A number in front of a row: the 3 of ``3 XZZX``, but not the identity in "1 ⊗ X".
_INDEX = re.compile(r"(\d{1,5})[\s,;&|]+(?=[^\s⊗])")
#: Dots that are no ellipsis: one or two before something else, as in ``X..Z``, or ``....``.
_OTHER_DOTS = r"(?<!\.)\.\.?[^.]|\.{4}"
#: Three blocks or more, of two letters or more: ``ZZI III III``.
_IN_BLOCKS = r"[+-]?[IXYZ]{2,}(?: +[IXYZ]{2,}){2,}"


@dataclass(frozen=True)
class Written:
    """The text of a run, and later of one generator."""

    run: Run
    text: str


def _without_index(texts: list[Written], options: Options) -> list[Written]:
    """The texts without a first column that numbers them."""
    fronts = [_INDEX.match(item.text) for item in texts]
    numbers = [front[1] if front else "" for front in fronts]
    if not counts_up(numbers) or numbers == ["1"]:
        return texts
    options.note("the first column was read as the numbers of the rows")
    return [Written(item.run, _INDEX.sub("", item.text, count=1)) for item in texts]


def _require_no_ellipsis(dotted: list[Written]) -> None:
    """Three dots leave something out, unless other dots show that each is a site."""
    lengths = {len(dots) for item in dotted for dots in re.findall(r"\.+", item.text)}
    if len("...") in lengths and not any(re.search(_OTHER_DOTS, item.text) for item in dotted):
        line = next(item.run.line for item in dotted if "..." in item.text)
        raise InputError(f"line {line}: {LEFT_OUT}")


def _with_dots_read(texts: list[Written]) -> list[Written]:
    """A dot is the identity if any row shows that it is no full stop."""
    dotted = [item for item in texts if "." in item.text]
    if not dotted:
        return texts
    _require_no_ellipsis(dotted)
    within_a_row = any("." in item.text[:-1] for item in dotted)
    as_last_site = len(dotted) > 1 and any(item.text.endswith(" .") for item in dotted)
    if not (within_a_row or as_last_site):
        return [Written(item.run, item.text.removesuffix(".").rstrip()) for item in texts]
    if all(_is_site(part) for item in texts for part in item.text.split(".")):
        raise InputError(f"line {dotted[0].run.line}: a dot may be a site or a separator: write I")
    return [Written(item.run, item.text.replace(".", "I")) for item in texts]


def _with_middle_dots_read(texts: list[Written], options: Options) -> list[Written]:
    """A · is the identity if any row shows that it is no product sign."""
    dotted = [item for item in texts if "·" in item.text and "⊗" not in item.text]
    if any(dots_are_identities(part) for item in dotted for part in item.text.split(",")):
        return [Written(item.run, item.text.replace("·", "I")) for item in texts]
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


def _parts_generators(texts: list[Written], separator: str) -> bool:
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


def _split_at(texts: list[Written], separator: str) -> list[Written]:
    """The texts cut at a separator, if it parts generators."""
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
        found += [Written(item.run, cell) for cell in cells]
    return found


def _split_one_line(item: Written, options: Options) -> list[Written]:
    """``XXXX ZZZZ``: spaces part generators only if there is no other row, and no site fits."""
    words = item.text.split()
    if len(words) < 2 or is_indexed(item.text) or _JOINED.search(item.text):
        return [item]
    if all(map(_is_site, _LEADING_I.sub("", item.text).split())):
        has_z_before_x = re.search(r"(?i)\bZ\S*X", item.text)  # in one word, as in "XZ ZX"
        if has_z_before_x and all(map(_is_pair, words)):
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
    return [Written(item.run, word) for word in words]


def _with_blocks_joined(texts: list[Written], options: Options) -> list[Written]:
    """``ZZI III III``: a block that is the identity is no generator, and two may be (X|Z)."""
    if not all(re.fullmatch(_IN_BLOCKS, item.text) for item in texts):
        return texts
    blocks = [item.text.lstrip("+-").split() for item in texts]
    if len({tuple(map(len, row)) for row in blocks}) > 1:
        return texts
    if not any(_is_identity(block) for row in blocks for block in row):
        return texts
    options.note("each line was read as one generator, written in blocks")
    return [Written(item.run, item.text.replace(" ", "")) for item in texts]


def _require_no_column_of_ones(texts: list[Written]) -> None:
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


def written_generators(runs: list[Run], options: Options) -> list[Written]:
    """The text of each generator."""
    texts = [Written(run, run.text.strip(_BORDERS)) for run in runs]
    if len(texts) > 1 and all(item.text.startswith("- ") for item in texts):
        if not all(run.label and run.text[0].isspace() for run in runs):  # as a list in YAML is
            raise InputError(
                "each line starts with '- ', a bullet or a sign: drop it, or the space"
            )
        texts = [Written(item.run, item.text.removeprefix("- ")) for item in texts]
    texts = _without_index(texts, options)
    texts = _with_dots_read(texts)
    texts = _with_middle_dots_read(texts, options)
    for separator in ";,|&":
        texts = _split_at(texts, separator)
    if len(texts) == 1:
        texts = _split_one_line(texts[0], options)
    else:
        texts = _with_blocks_joined(texts, options)
    _require_no_column_of_ones(texts)
    return texts
