"""What was released may be added to, and never changed or taken away."""

import json
from pathlib import Path

import pytest

from .interface import interface

RELEASED = json.loads((Path(__file__).parent / "interface.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def today():
    return interface()


def breaks(before, now):
    """The ways in which a call that fitted `before` could fail, or mean something else, `now`."""
    places = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    for place, (name, kind, default) in enumerate(before):
        if name not in places:
            yield f"{name} is gone"
            continue
        new_place, new_kind, new_default = places.pop(name)
        if kind != "KEYWORD_ONLY" and not kind.startswith("VAR") and place != new_place:
            yield f"{name} has moved"
        if kind != new_kind and (kind, new_kind) != ("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is passed in another way"
        if default is not None and default != new_default:
            yield f"{name} has another default"
    for name, (_, kind, default) in places.items():
        if default is None and not kind.startswith("VAR"):
            yield f"{name} is new and required"


@pytest.mark.parametrize(
    ("now", "problem"),
    [
        ([["a", "POSITIONAL_OR_KEYWORD", None]], "b is gone"),
        ([["a", "KEYWORD_ONLY", None], ["b", "KEYWORD_ONLY", "1"]], "a is passed in another way"),
        ([["b", "KEYWORD_ONLY", "1"], ["a", "POSITIONAL_OR_KEYWORD", None]], "a has moved"),
        ([["a", "POSITIONAL_OR_KEYWORD", None], ["b", "KEYWORD_ONLY", "2"]], "another default"),
    ],
)
def test_a_break_would_be_seen(now, problem):
    before = [["a", "POSITIONAL_OR_KEYWORD", None], ["b", "KEYWORD_ONLY", "1"]]
    (found,) = breaks(before, now)
    assert problem in found


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_name_keeps_its_arguments_and_members(name, today):
    before, now = RELEASED["names"][name], today["names"][name]
    assert not list(breaks(before.get("parameters", []), now.get("parameters", [])))
    assert set(before.get("bases", [])) <= set(now.get("bases", []))
    for member, parameters in before.get("members", {}).items():
        assert (parameters is None) == (now["members"][member] is None), member
        assert not list(breaks(parameters or [], now["members"][member] or [])), member


@pytest.mark.parametrize("name", RELEASED["explorers"])
def test_an_explorer_keeps_its_controls_and_presets(name, today):
    before, now = RELEASED["explorers"][name], today["explorers"][name]
    for part in before:
        assert set(before[part]) <= set(now[part])
    for title, control in before["controls"].items():
        current = now["controls"][title]
        assert set(control.get("values", [])) <= set(current.get("values", []))
        if "range" in control:
            assert current["range"][0] <= control["range"][0]
            assert current["range"][1] >= control["range"][1]


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_a_command_keeps_its_flags(name, today):
    for flag, before in RELEASED["commands"][name].items():
        now = today["commands"][name][flag]
        assert now["nargs"] == before["nargs"]
        assert set(before["choices"]) <= set(now["choices"])


@pytest.mark.parametrize("kind", ["exercises", "questions"])
def test_what_saved_lessons_ask_for_keeps_its_name(kind, today):
    assert set(RELEASED[kind]) <= set(today[kind])
