"""The site, as it is built: its links, formulas, reference and search."""

import json
import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import markdown
import pytest

import qudit_qec as qq

ROOT = Path(__file__).parents[1]


class Page(HTMLParser):
    """What a page links to and loads, its anchors, and its text outside code."""

    def __init__(self, path):
        super().__init__()
        self.targets, self.anchors, self.prose, self._depth = [], set(), "", 0
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        values = dict(attributes)
        self.targets += [(tag, values[key]) for key in ("href", "src") if key in values]
        self.anchors.add(values.get("id"))
        self._depth += tag in ("code", "script")

    def handle_endtag(self, tag):
        self._depth -= tag in ("code", "script")

    def handle_data(self, data):
        if not self._depth:
            self.prose += data


def build(folder):
    command = [sys.executable, "-m", "manual", "--out", folder]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_the_site_builds_whole_with_no_broken_link(tmp_path):
    done = build(tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    site = (tmp_path / "site").resolve()
    pages = {path: Page(path) for path in site.rglob("*.html") if path.name != "404.html"}

    linked = set()
    for path, page in pages.items():
        assert not re.search(r"\$|\\[a-z]{2}|:::|```", page.prose), path
        for tag, target in page.targets:
            address = urlsplit(target)
            if address.netloc:
                assert tag == "a", f"{path} loads {target}"
                continue
            file = (path.parent / unquote(address.path)).resolve() if address.path else path
            file = file / "index.html" if file.is_dir() else file
            assert file.is_file(), (path, target)
            assert not address.fragment or unquote(address.fragment) in pages[file].anchors, target
            if file != path:
                linked.add(file)
    assert linked >= set(pages)

    for folder, ending in [("docs", "md"), ("notebooks", "ipynb"), ("examples", "py")]:
        for source in (ROOT / folder).glob(f"*.{ending}"):
            assert site / folder / f"{source.stem}.html" in pages
    anchors = set().union(*(page.anchors for page in pages.values()))
    assert {f"qudit_qec.{name}" for name in qq.__all__} <= anchors
    assert "qudit_qec.StabilizerCode.distance" in anchors
    assert "qudit_qec.StabilizerCode.tableau" not in anchors
    searched = json.dumps(json.loads((site / "search.json").read_text("utf-8")))
    assert all(word in searched for word in ("Eastin", "with_logicals", "pseudo-threshold"))


def test_a_folder_that_is_no_earlier_build_is_not_emptied(tmp_path):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "mine.txt").write_text("mine")
    assert "in the way" in build(tmp_path).stderr
    assert (tmp_path / "site" / "mine.txt").read_text() == "mine"


@pytest.mark.parametrize(
    ("text", "html"),
    [
        ("q^(n+k) ≤ 2^24", "q<sup>n+k</sup> ≤ 2<sup>24</sup>"),
        ("c_EF δ_ij on [[5,1,3]]_3", "c<sub>EF</sub> δ<sub>ij</sub> on [[5,1,3]]<sub>3</sub>"),
        ("θ^(p^2)", "θ<sup>p<sup>2</sup></sup>"),
        ("λ^s_i", "λ<sup>s<sub>i</sub></sup>"),
        ("x_code, max_t and `X^2`", "x_code, max_t and <code>X^2</code>"),
    ],
)
def test_plain_formulas_are_raised_and_lowered_and_names_are_not(text, html):
    assert markdown.markdown(text, extensions=["manual.formulas"]) == f"<p>{html}</p>"


def test_latex_is_set_or_else_refused():
    assert "<mfrac>" in markdown.markdown(r"$\frac{a_1}{b_2}$", extensions=["manual.formulas"])
    with pytest.raises(ValueError, match="cannot set"):
        markdown.markdown(r"$\nonsense$", extensions=["manual.formulas"])
