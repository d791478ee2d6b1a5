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
_RAISED = rf"(?<=\S)\^(?:{_IN_BRACKETS}|(?P<plain>tr\(\w+\)|[−⊗]?[0-9a-zℓ]+(?:_[a-z]\b)?|⊥))"
#: After one letter or digit, or a code's brackets. So a name such as x_code is left alone.
_LOWERED = (
    r"(?:(?<=[^\W_])(?<!\w\w)|(?<=\]\]|\)\))|(?<=log))"
    rf"_(?:{_IN_BRACKETS}|(?P<plain>[^\W_]{{1,2}}\b))"
)
#: The bar of a ket, and a large bracket. A browser would space them as it does a plus sign.
_TIGHT = re.compile(r"<mo([^>]*>(?:&#x0007C;|\||[()])</mo>)")
#: Python-Markdown takes code at the priority 190, and backslashes at 180.
_AFTER_CODE = 185


class _Latex(InlineProcessor):
    def handleMatch(self, m: re.Match[str], data: str) -> tuple[str, int, int]:
        mathml = convert(m["block"] or m["inline"], display="block" if m["block"] else "inline")
        if "\\" in mathml:  # an unknown command is passed through
            raise ValueError(f"cannot set the formula {m[0]}")
        mathml = _TIGHT.sub(r'<mo lspace="0" rspace="0"\1', mathml)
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
        # These come after links, whose targets they must not touch.
        md.inlinePatterns.register(_Index(_LOWERED, "sub"), "lowered", 75)
        md.inlinePatterns.register(_Index(_RAISED, "sup"), "raised", 76)


def makeExtension() -> Formulas:
    """Python-Markdown calls this for the module's name."""
    return Formulas()
