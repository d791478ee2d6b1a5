"""The reference: a page for each section of docs/api.md, with the docstrings of its names."""

import re
from pathlib import Path

import qudit_qec as qq

OVERVIEW = Path(__file__).parents[1] / "docs" / "api.md"
#: The section that has kinds of argument, and no names of its own.
_ARGUMENTS = "What arguments take"
#: Code that starts with a name, and is not the text of a link.
_NAME = re.compile(r"(?<!\[)`(\w+)(?:\([^`]*)?`")
_FIRST_CELL = re.compile(r"(?m)^\|([^|]*)")


def _sections() -> dict[str, list[str]]:
    """The public names of each section. One that heads no row goes where it is first mentioned."""
    parts = re.split(r"(?m)^## (.*)\n", OVERVIEW.read_text("utf-8"))[1:]
    texts = dict(zip(parts[::2], parts[1::2], strict=True))
    del texts[_ARGUMENTS]
    left = set(qq.__all__)
    heading = {
        title: set(_NAME.findall(" ".join(_FIRST_CELL.findall(text))))
        for title, text in texts.items()
    }
    without_a_row = left.difference(*heading.values())
    sections = {}
    for title, text in texts.items():
        own = left & (heading[title] | without_a_row)
        sections[title] = [name for name in dict.fromkeys(_NAME.findall(text)) if name in own]
        left -= set(sections[title])
    if left:
        raise SystemExit(f"docs/api.md does not list {', '.join(sorted(left))}")
    return sections


def _path(title: str) -> str:
    return f"reference/{title.lower().replace(' ', '-')}.md"


def pages() -> dict[str, str]:
    """The text of each page, by its path. mkdocstrings fills in the docstrings."""
    return {
        _path(title): "\n\n".join([f"# {title}", *(f"::: qudit_qec.{name}" for name in names), ""])
        for title, names in _sections().items()
    }


def with_links(overview: str) -> str:
    """The overview, in which the first mention of each name in its section leads to its entry."""
    for title, names in _sections().items():
        start = overview.index(f"## {title}\n")
        rest = overview[start:]
        for name in names:
            target = f"../{_path(title)}#qudit_qec.{name}"
            rest = re.sub(rf"(?<!\[)`{name}(?:\([^`]*)?`", rf"[\g<0>]({target})", rest, count=1)
        overview = overview[:start] + rest
    return overview
