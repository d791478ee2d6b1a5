"""Random codes come back from every form, and no damage drops or merges a row in silence."""

import re
import warnings

import pytest

import qudit_qec as qq
from tests.formats import writing
from tests.formats.writing import pick


def writer_for(form, n, rng, least=1):
    q = 2 if form in writing.QUBITS_ONLY else pick(rng, 2, 3, 5)
    rows = writing.random_rows(n, q, rng.integers(least, min(n, 40) + 1), rng)
    return writing.Writer(rows, q, rng)


def read(content, q):
    """The code and the notes."""
    with warnings.catch_warnings(record=True, action="always") as notes:
        code = qq.load_code(content, q=q, columns="blocks", shift="down")
    return code, " ".join(str(note.message) for note in notes)


@pytest.mark.parametrize("form", writing.BY_LINE + writing.OTHERWISE)
def test_a_random_code_comes_back_from_every_form_with_any_decoration(form, rng, tmp_path):
    for n in (2, 2, 3, 3, 4, 5, 8, 11, 21, 41, int(rng.integers(42, 200)), 200):
        writer = writer_for(form, n, rng, least=2)
        lines = getattr(writer, form)()
        if form != "json":
            lines = writing.decorated(lines, n, rng)
        text, path = pick(rng, "\n", "\r\n", "\r").join(lines), tmp_path / "code.txt"
        path.write_bytes(text.encode(pick(rng, "utf-8", "utf-8-sig", "utf-16")))
        code, notes = read(path, writer.q)
        assert code == writer.code, text
        for number, line in enumerate(lines, 1):
            if line in ("My favourite code", "from the lecture notes"):
                assert f"line {number}, '{line}', is no row" in notes


def test_a_code_with_199_generators_comes_back_from_one_line(rng):
    writer = writing.Writer(writing.random_rows(200, 2, 199, rng), 2, rng)
    for text in (r" \\ ".join(writer.numbers(" & ")), "; ".join(writer.numbers(" "))):
        assert read(text, 2)[0] == writer.code


#: What damage may put into a text. Comment signs are left out: they drop a row on purpose.
JUNK = [*"QO?!:=|;,&\\[](){}'\"-. \t", "  ", "foo", " and ", "\\\\", "\\foo", "…", "X", "1", "é"]


def damaged(lines, rng, may_join):
    """The text after one slip on one line."""
    index = rng.integers(len(lines))
    line, junk = lines[index], JUNK[rng.integers(len(JUNK))]
    place = pick(rng, 0, len(line), int(rng.integers(len(line) + 1)))
    slips = [
        line[:place] + junk + line[place:],
        line[:place] + junk + line[place + 1 :],
        line[:place] + line[place + 1 :],
        line[:place] + "\n" + line[place:],
        re.sub("[X1]", "Q", line),
    ]
    after = [*lines[:index], pick(rng, *slips), *lines[index + 1 :]]
    if may_join and rng.random() < 0.15 and index + 1 < len(lines):  # a line end is lost
        after = [*lines[:index], line + pick(rng, "", " ") + lines[index + 1], *lines[index + 2 :]]
    return "\n".join(after) + "\n", index + 1


@pytest.mark.parametrize("form", writing.BY_LINE + writing.OTHERWISE)
def test_no_damage_drops_or_merges_a_row_in_silence(form, rng):
    outcomes = set()
    for _ in range(150):
        writer = writer_for(form, pick(rng, 4, 5, 7, 24), rng, least=3)
        lines = getattr(writer, form)()
        # Two indexed rows on one line can be the very text of one valid row.
        text, line = damaged(lines, rng, may_join=form not in ("indexed", "pennylane", "cirq"))
        try:
            code, notes = read(text + ("" if form == "json" else f"# n={writer.n}"), writer.q)
        except qq.InputError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        if re.search(rf"line {line}\b|passed over|is the same as", notes):
            continue
        # Damage may turn one row into another valid one, which no reader can see. The others stay.
        kept = set(code.generators) & set(writer.code.generators)
        assert len(code.generators) >= len(writer.rows), text
        assert len(kept) >= len(writer.rows) - 1, text
    assert outcomes == {"read", "refused"}
