"""Whatever a release offered is still offered, in the same form. More may be added."""

import json
from pathlib import Path

import pytest

import qudit_qec as qq
from tests.released import interface

RELEASES = [json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("*.json"))]


def released(section):
    return [pytest.param(*item, id=item[0]) for r in RELEASES for item in r[section].items()]


def broken_calls(before, now):
    """The parameters on which a call that was valid would now go wrong."""
    broken, current = [], {name: (kind, default) for name, kind, default in now}
    for place, (name, kind, default) in enumerate(before):
        new_kind, new_default = current.get(name, ("missing", None))
        if kind == "POSITIONAL_OR_KEYWORD":
            kept = new_kind == kind and now[place][0] == name
        else:
            kept = new_kind in (kind, "POSITIONAL_OR_KEYWORD")
        if not kept or default not in (None, new_default):
            broken.append(name)
    old_names = [name for name, _, _ in before]
    for name, kind, default in now:
        if name not in old_names and default is None and not kind.startswith("VAR"):
            broken.append(name)
    return broken


def assert_members_are_kept(before, now):
    assert before.keys() <= now.keys()
    for name, signature in before.items():
        assert (signature is None) == (now[name] is None), name
        assert not broken_calls(signature or [], now[name] or []), name


@pytest.mark.parametrize(
    ("changed", "broken"),
    [
        (lambda a, b=1, *, c=2, d=3: 0, []),
        (lambda b=1, a=0, *, c=2: 0, ["a", "b"]),
        (lambda a, *, b=1, c=2: 0, ["b"]),
        (lambda a, b=1, *, c=3: 0, ["c"]),
        (lambda a, b=1: 0, ["c"]),
        (lambda a, b=1, *, c=2, d: 0, ["d"]),
    ],
)
def test_the_comparison_sees_each_way_of_breaking_a_call(changed, broken):
    before = interface.parameters(lambda a, b=1, *, c=2: 0)
    assert broken_calls(before, interface.parameters(changed)) == broken


@pytest.mark.parametrize(("name", "before"), released("names"))
def test_a_released_name_keeps_its_arguments_and_members(name, before):
    assert name in qq.__all__
    now = interface.public_name(name)
    assert not broken_calls(before.get("call", []), now.get("call", []))
    assert set(before.get("bases", [])) <= set(now.get("bases", []))
    assert_members_are_kept(before.get("members", {}), now.get("members", {}))


@pytest.fixture(scope="module")
def results():
    return interface.results()


@pytest.mark.parametrize(("label", "before"), released("results"))
def test_a_released_result_keeps_its_members(label, before, results):
    assert_members_are_kept(before, interface.members(results[label]))


@pytest.mark.parametrize(("command", "before"), released("flags"))
def test_a_released_command_keeps_its_flags_and_needs_no_new_one(command, before):
    now = interface.flags()[command]
    assert {flag: now.get(flag) for flag in before} == before
    assert "required" not in [now[flag] for flag in now.keys() - before.keys()]


@pytest.mark.parametrize(("command", "before"), released("json"))
def test_a_released_command_keeps_its_json_keys(command, before):
    assert set(before) <= set(interface.json_keys(command))
