from itertools import permutations
from pathlib import Path

import nbformat
import pytest

SOURCES = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))


def test_the_course_is_written_as_it_is_stored(cli, tmp_path):
    folder = tmp_path / "new" / "course"
    status, out, _ = cli("notebooks", folder)
    assert (status, f"Wrote {len(SOURCES)} notebooks" in out) == (0, True)
    assert [path.name for path in sorted(folder.iterdir())] == [path.name for path in SOURCES]
    assert all((folder / path.name).read_bytes() == path.read_bytes() for path in SOURCES)


def test_without_solutions_only_those_are_missing(cli, tmp_path):
    assert cli("notebooks", tmp_path, "--no-solutions")[0] == 0
    for path in SOURCES:
        written = nbformat.read(tmp_path / path.name, 4)
        nbformat.validate(written)
        cells = nbformat.read(path, 4).cells
        others = [cell for cell in cells if "<summary>Solution" not in cell.source]
        assert written.cells == others != cells


def test_a_students_work_is_kept_and_what_is_missing_comes_back(cli, tmp_path):
    cli("notebooks", tmp_path)
    worked, lost, linked = (tmp_path / path.name for path in SOURCES[:3])
    worked.write_text("my work")
    lost.unlink()
    linked.unlink()
    linked.symlink_to(tmp_path / "elsewhere")

    status, out, err = cli("notebooks", tmp_path)
    assert (status, worked.read_text()) == (0, "my work")
    assert lost.read_bytes() == SOURCES[1].read_bytes()
    assert not (tmp_path / "elsewhere").exists()
    assert "Wrote 1 notebook " in out
    assert [path.name for path in SOURCES if path.name in err] == [worked.name, linked.name]


@pytest.mark.parametrize(("first", "second"), list(permutations(["--solutions", "--no-solutions"])))
def test_a_folder_never_gets_both_kinds(first, second, cli, tmp_path):
    cli("notebooks", tmp_path, first)
    (tmp_path / SOURCES[1].name).unlink()
    status, _, err = cli("notebooks", tmp_path, second)
    assert (status, "solutions" in err) == (2, True)
    assert not (tmp_path / SOURCES[1].name).exists()


def test_a_lecturers_copy_beside_the_sources_is_not_handed_out(cli, tmp_path, monkeypatch):
    for name in ("01-first.ipynb", "01-first-Copy1.ipynb"):
        (tmp_path / name).write_bytes(SOURCES[0].read_bytes())
    monkeypatch.setattr("qudit_qec.course.handout._PLACES", [tmp_path])
    cli("notebooks", tmp_path / "out")
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["01-first.ipynb"]


def test_an_empty_name_is_no_folder(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert (cli("notebooks", "")[0], list(tmp_path.iterdir())) == (2, [])


@pytest.mark.parametrize(
    ("folder", "cause"),
    [("file", "is a file"), ("file/in", "cannot create"), ("a" * 300, "cannot create")],
)
def test_a_folder_that_cannot_be_made_is_named(folder, cause, cli, tmp_path):
    (tmp_path / "file").write_text("mine")
    status, _, err = cli("notebooks", tmp_path / folder)
    assert (status, cause in err, (tmp_path / "file").read_text()) == (2, True, "mine")
