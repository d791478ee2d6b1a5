"""Gathers the Markdown pages of the site. They keep their places, and so their relative links."""

import re
import shutil
import sys
from pathlib import Path

import yaml

from manual import reference
from manual.notebooks import notebook_page

ROOT = Path(__file__).parents[1]
#: It marks a folder as ours, which may therefore be emptied.
_SETTINGS = "manual.yml"

#: A page of the site, as Zensical's ``nav`` has it: its title and its path.
Entry = dict[str, str]


def _for_the_site(text: str) -> str:
    """Markdown as GitHub reads it, changed for Python-Markdown and for the site's own pages."""

    def with_plain_bars(row: re.Match[str]) -> str:
        return re.sub(r"`[^`]*`", lambda code: code[0].replace("\\|", "|"), row[0])

    text = re.sub(r"(?m)^\|.*", with_plain_bars, text)
    return re.sub(r"(\]\([^)\s]*)\.(?:ipynb|py)\)", r"\1.md)", text)


def _write(pages: Path, path: str, text: str) -> Entry:
    (pages / path).parent.mkdir(parents=True, exist_ok=True)
    (pages / path).write_text(text, encoding="utf-8")
    return {text.partition("\n")[0].removeprefix("# ").replace("`", ""): path}


def _docs(pages: Path) -> None:
    shutil.copytree(ROOT / "docs", pages / "docs")
    _write(pages, "index.md", _for_the_site((ROOT / "README.md").read_text("utf-8")))
    for source in (ROOT / "docs").glob("*.md"):
        text = source.read_text("utf-8")
        if source == reference.OVERVIEW:
            text = reference.with_links(text)
        _write(pages, f"docs/{source.name}", _for_the_site(text))


def _course(pages: Path) -> list[Entry]:
    folder = pages / "notebooks"
    folder.mkdir()
    entries = []
    for source in sorted((ROOT / "notebooks").glob("[0-9][0-9]-*.ipynb")):
        shutil.copy(source, folder)
        text = _for_the_site(notebook_page(source, folder))
        text += f"\n\n[Download this notebook]({source.name}){{ download .md-button }}\n"
        entries.append(_write(pages, f"notebooks/{source.stem}.md", text))
    return entries


def _examples(pages: Path) -> list[Entry]:
    entries = []
    for source in sorted((ROOT / "examples").glob("*.py")):
        text = f"# `{source.name}`\n\n```python\n{source.read_text('utf-8')}```\n"
        entries.append(_write(pages, f"examples/{source.stem}.md", text))
    return entries


def _empty(folder: Path) -> None:
    """Remove the last build, and nothing else."""
    for old in (folder / "pages", folder / "site"):
        if old.exists() and not (folder / _SETTINGS).exists():
            sys.exit(f"{old} is in the way, and is no build of the manual: choose another --out")
        if old.exists():
            shutil.rmtree(old)


def write_pages(folder: Path) -> Path:
    """Write them to ``folder/pages``, and return the file with the settings for Zensical."""
    _empty(folder)
    pages = folder / "pages"
    pages.mkdir(parents=True)
    (folder / _SETTINGS).touch()
    shutil.copy(ROOT / "manual" / "style.css", pages)
    _docs(pages)
    generated = {
        "The course": _course(pages),
        "Examples": _examples(pages),
        "Reference": [_write(pages, *page) for page in reference.pages().items()],
    }

    settings = yaml.safe_load((ROOT / "manual" / "site.yml").read_text("utf-8"))
    for section in settings["nav"]:
        for title, entries in section.items():
            if title in generated:
                entries.extend(generated[title])
    settings["plugins"]["mkdocstrings"]["handlers"]["python"]["paths"] = [str(ROOT)]
    (folder / _SETTINGS).write_text(yaml.safe_dump(settings, sort_keys=False), encoding="utf-8")
    return folder / _SETTINGS
