"""Every public name explains itself. The examples themselves run as doctests."""

import ast
import dataclasses
import inspect
import re
import textwrap
from functools import cached_property

import pytest

import qudit_qec as qq

PUBLIC = {name: getattr(qq, name) for name in qq.__all__}
CLASSES = {
    name: thing
    for name, thing in PUBLIC.items()
    if inspect.isclass(thing) and not issubclass(thing, BaseException)
}
FUNCTIONS = {name: thing for name, thing in PUBLIC.items() if not inspect.isclass(thing)}
#: The members through which the layers reach a public object's internal type.
INTERNAL = {"tableau", "raw", "tables", "space"}
INTERNAL_OF = {"LinearCode": {"checks"}, "CyclicCode": {"checks", "roots"}}


def is_protocol(kind):
    return getattr(kind, "_is_protocol", False)


def members(kind):
    """The methods and properties of a class that users may call, by their full names."""
    for name in dir(kind):
        member = getattr(kind, name)
        is_ours = (getattr(member, "__module__", None) or "").startswith("qudit_qec")
        if not name.startswith("_") and (is_ours or isinstance(member, property | cached_property)):
            yield f"{kind.__name__}.{name}", member


MEMBERS = dict(pair for kind in CLASSES.values() for pair in members(kind))
ROUTINES = FUNCTIONS | {
    name: member
    for name, member in MEMBERS.items()
    if inspect.isfunction(member) or inspect.ismethod(member)
}


def entries(thing, title):
    """The names that a section of a docstring explains."""
    section = re.search(rf"^{title}:\n((?:    .*\n?|\n)+)", inspect.getdoc(thing), re.MULTILINE)
    return re.findall(r"^    \*{0,2}(\w+): \S", section[1], re.MULTILINE) if section else []


def arguments(function):
    names = inspect.signature(function).parameters
    return [name for name in names if name not in ("self", "cls") and not name.startswith("_")]


def attributes(kind):
    """The fields that the source of a class declares, or that its methods assign."""
    names = set()
    for base in kind.__mro__:
        if base.__module__.startswith("qudit_qec"):
            names |= set(inspect.get_annotations(base))
            for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base)))):
                is_assigned = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
                if is_assigned and ast.unparse(node.value) == "self":
                    names.add(node.attr)
    return {name for name in names if not name.startswith("_")}


@pytest.mark.parametrize("name", ROUTINES)
def test_a_function_explains_every_argument_and_no_other(name):
    assert entries(ROUTINES[name], "Args") == arguments(ROUTINES[name])


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_says_what_it_returns(name):
    returns = inspect.signature(FUNCTIONS[name]).return_annotation != "None"
    assert ("\nReturns:\n" in inspect.getdoc(FUNCTIONS[name])) == returns


@pytest.mark.parametrize("name", FUNCTIONS | CLASSES)
def test_a_public_name_has_an_example(name):
    assert re.search(r"Examples:\n.*>>> ", PUBLIC[name].__doc__, re.DOTALL)


@pytest.mark.parametrize("name", MEMBERS)
def test_a_member_is_explained(name):
    assert inspect.getdoc(MEMBERS[name])


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_explains_its_arguments_and_its_fields(name):
    kind = CLASSES[name]
    inherited = [base for base in kind.__mro__ if base in CLASSES.values()]
    explained = {e for base in inherited for t in ("Args", "Attributes") for e in entries(base, t)}
    assert attributes(kind) - INTERNAL - INTERNAL_OF.get(name, set()) <= explained
    if "__init__" in vars(kind) and not dataclasses.is_dataclass(kind) and not is_protocol(kind):
        assert entries(kind, "Args") == arguments(kind.__init__)
