"""Telling rows from words. A line that is nearly a row counts as one, and so gets an error."""

import re
from itertools import groupby

from qudit_qec.algebra.notation import is_element

TOKENS = re.compile(r"[^\s,;|&\[\]\"'\\]+")

#: X, Y, Z and I, with the Cyrillic and Greek letters that look like them.
_LETTERS = re.compile("[IXYZ\u0425\u0406\u0423\u03a7\u0396\u0399\u03a5]", re.IGNORECASE)
_FILLING = re.compile(r"\([^()]{1,20}\)|[\d_^†⊗*·+{}()<>λω.-]|otimes|dagger")
_SLIPPED_ENTRY = re.compile(r"[OoWwl]\d?|[\dOl]{2,}|[aw][+-]\d|omega(\^\d+)?")
_NAME = re.compile(r"[^\W\d_]{3}")
_LOOKED_AT = 40_000


def _is_entry(token: str) -> bool:
    token = token.strip("(){}")
    return is_element(token) or bool(_SLIPPED_ENTRY.fullmatch(token))


def _is_pauli(token: str) -> bool:
    letters = _FILLING.sub("", token)
    return 5 * len(_LETTERS.findall(letters)) >= 3 * len(letters)


def is_numeric(text: str) -> bool:
    """Whether most of a line's tokens are field elements."""
    tokens = TOKENS.findall(text[:400])
    return 2 * sum(map(_is_entry, tokens)) > len(tokens)


def is_prose(text: str) -> bool:
    """Whether a line is made of words."""
    tokens = TOKENS.findall(text[:2000])
    odd = [token for token in tokens if not (_is_entry(token) or _is_pauli(token))]
    if len(odd) == 1 < len(tokens) and not _NAME.search(odd[0]):
        return False
    return 5 * len(odd) >= 2 * len(tokens)


def row_size(text: str, numeric: bool, packed: bool = False) -> int:
    """The entries, or the Pauli letters, in the longest stretch of a line that could be a row."""
    stretches = groupby(TOKENS.findall(text[:_LOOKED_AT]), _is_entry if numeric else _is_pauli)
    rows = [list(tokens) for fits, tokens in stretches if fits]
    if numeric:
        return max((sum(map(len, row)) if packed else len(row) for row in rows), default=0)
    return max((len(_LETTERS.findall("".join(row))) for row in rows), default=0)


def resembles(text: str, row: str) -> bool:
    """Whether a line has the outline of ``row``, and partly its signs: a row with several slips."""
    tokens, model = TOKENS.findall(text[:_LOOKED_AT]), TOKENS.findall(row[:_LOOKED_AT])
    if len(tokens) != len(model) or any(
        len(a) > len(b) + 1 for a, b in zip(tokens, model, strict=True)
    ):
        return False
    signs, letters = set("0123456789" if is_numeric(row) else "IXYZ"), "".join(tokens)
    names = len(set(tokens)) == len(tokens) > 2 and all(token[0].isalpha() for token in tokens)
    return not names and 4 * sum(letter in signs for letter in letters) >= len(letters) > 0
