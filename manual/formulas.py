"""A Markdown extension that sets formulas when the site is built, so that it loads no script.

LaTeX between dollar signs becomes MathML. Docstrings and tables must also read well in a terminal,
so they write ``q^(n+k)`` and ``δ_ij``; those become raised and lowered text.
"""

import re
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert
from markdown import Markdown
from markdown.extensions import Extension
from markdown.inlinepatterns import InlineProcessor

_LATEX = r"\$\$(?P<block>[^$]+)\$\$|\$(?P<inline>[^$\s](?:[^$]*[^$\s])?)\$"
_IN_BRACKETS = r"\((?P<bracketed>(?:[^()]|\([^()]*\))+)\)"
_RAISED = rf"(?<=\S)\^(?:{_IN_BRACKETS}|(?P<plain>tr\(\w+\)|[−⊗]?[0-9a-zℓ]+(?:_[a-z]\b)?|[A-Z⊥]))"
#: After one letter or digit, or a code's brackets. So a name such as x_code is left alone.
_LOWERED = (
    r"(?:(?<=[^\W_])(?<!\w\w)|(?<=\]\]|\)\))|(?<=log))"
    rf"_(?:{_IN_BRACKETS}|(?P<plain>[^\W_]{{1,2}}\b))"
)
#: The bar of a ket, and a large bracket. A browser would space them as it does a plus sign.
_TIGHT = re.compile(r"<mo([^>]*>(?:&#x0007C;|\||[()])</mo>)")
#: A function's name, which a browser would not set off from its neighbours.
_FUNCTION = re.compile(r"<mi>(sin|cos)</mi>")
#: Python-Markdown takes code at the priority 190, and backslashes at 180.
_AFTER_CODE = 185
#: It takes links from 170 to 110, and emphasis from 70 down.
_AFTER_LINKS = 78


class _Latex(InlineProcessor):
    def handleMatch(self, m: re.Match[str], data: str) -> tuple[str, int, int]:
        mathml = convert(m["block"] or m["inline"], display="block" if m["block"] else "inline")
        if "\\" in mathml:  # an unknown command is passed through
            raise ValueError(f"cannot set the formula {m[0]}")
        mathml = _TIGHT.sub(r'<mo lspace="0" rspace="0"\1', mathml)
        mathml = _FUNCTION.sub(r'<mo lspace="0.17em" rspace="0.17em">\1</mo>', mathml)
        return self.md.htmlStash.store(mathml), m.start(), m.end()


class _Index(InlineProcessor):
    def __init__(self, pattern: str, tag: str) -> None:
        super().__init__(pattern)
        self._tag = tag

    def handleMatch(self, m: re.Match[str], data: str) -> tuple[Element, int, int]:
        element = Element(self._tag)
        element.text = m["bracketed"] or m["plain"]
        return element, m.start(), m.end()


class Formulas(Extension):
    """Both kinds of formula."""

    def extendMarkdown(self, md: Markdown) -> None:
        md.inlinePatterns.register(_Latex(_LATEX, md), "latex", _AFTER_CODE)
        # An index may hold another, which only a later pattern gets to see.
        indices = [(_RAISED, "sup"), (_LOWERED, "sub")] * 2
        for number, (pattern, tag) in enumerate(indices):
            md.inlinePatterns.register(
                _Index(pattern, tag), f"index {number}", _AFTER_LINKS - number
            )


def makeExtension() -> Formulas:
    """Python-Markdown calls this for the module's name."""
    return Formulas()
