import ast
import re
from pathlib import Path

import pytest

import qudit_qec as qq

PACKAGE = Path(qq.__file__).parent
BASE = {"errors", "runtime", "display"}
ALLOWED = {
    "runtime": set(),
    "display": set(),
    "algebra": set(),
    "pauli": {"algebra"},
    "classical": {"algebra"},
    "codes": {"algebra", "pauli", "classical"},
    "decoding": {"algebra", "pauli", "classical", "codes"},
    "states": {"algebra", "pauli", "codes"},
    "noise": {"algebra", "pauli", "states"},
}
ALLOWED["experiments"] = set(ALLOWED)
ALLOWED["io"] = set(ALLOWED)
ALLOWED["plots"] = set(ALLOWED)
ALLOWED["cli"] = {*ALLOWED, ""}


def imported_layers(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            parts = (f"{prefix}{alias.name}.".split(".") for alias in node.names)
            yield from (name[1] for name in parts if name[0] == "qudit_qec")


def test_every_folder_has_its_rule():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(ALLOWED)


@pytest.mark.parametrize("layer", ALLOWED)
def test_a_layer_imports_only_from_those_that_it_may(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        assert set(imported_layers(path)) <= ALLOWED[layer] | BASE | {layer}, path


def test_every_public_name_is_there_and_documented():
    manual = (PACKAGE.parent / "docs" / "api.md").read_text(encoding="utf-8")
    stub = re.search(r"__all__ = (\[.*\])", (PACKAGE / "__init__.pyi").read_text(), re.DOTALL)[1]
    assert sorted(ast.literal_eval(stub)) == sorted(qq.__all__)
    for name in qq.__all__:
        assert getattr(qq, name).__doc__
        assert re.search(rf"`{name}\b", manual), name
