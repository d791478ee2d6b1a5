import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"
NOTEBOOKS = pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda p: p.stem)


def printed(cell):
    return "".join(output.get("text", "") for output in cell.outputs)


@NOTEBOOKS
def test_the_notebook_runs_as_stored_and_its_solutions_are_right(path):
    notebook = nbformat.read(path, 4)
    stored, solved = [(cell, printed(cell)) for cell in notebook.cells if "outputs" in cell], []
    for question, answer in zip(notebook.cells, notebook.cells[1:], strict=False):
        if answer.source.startswith("<details>"):
            solution = re.search(r"```python\n(.*?)```", answer.source, re.DOTALL)[1]
            solved.append(nbformat.v4.new_code_cell(solution + question.source.partition("\n")[2]))
    notebook.cells += solved
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": FOLDER}}).execute()
    assert len(solved) >= 2
    assert [printed(cell) for cell in solved] == ["Correct.\n"] * len(solved)
    for cell, before in stored:
        assert printed(cell) == before, cell.source
        drawn = any("image/png" in output.get("data", {}) for output in cell.outputs)
        assert drawn == bool(re.search(r"qq\.plot_|plt\.loglog", cell.source)), cell.source


@NOTEBOOKS
def test_the_notebook_is_stored_with_clean_outputs(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert len(outputs) > 5
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]
