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


def test_a_lecturer_is_told_if_solutions_may_remain(cli, tmp_path):
    cli("notebooks", tmp_path)
    assert "may have solutions" in cli("notebooks", tmp_path, "--no-solutions")[2]


@pytest.mark.parametrize(("folder", "cause"), [("file", "is a file"), ("file/in", "cannot create")])
def test_a_folder_that_cannot_be_made_is_named(folder, cause, cli, tmp_path):
    (tmp_path / "file").write_text("mine")
    status, _, err = cli("notebooks", tmp_path / folder)
    assert (status, cause in err, (tmp_path / "file").read_text()) == (2, True, "mine")
