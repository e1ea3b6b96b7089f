"""The quick ways to read a large scenario give just what the ordinary ones give."""

import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simdyn import ScenarioError
from simdyn.scenario import bulk
from simdyn.scenario.plain_toml import read_plain
from simdyn.scenario.reader import read_scenario
from simdyn.scenario.source import Source

KEYS = st.sampled_from(["a", "b", "B-2", "_", "1", "true"])
WORDS = st.text(st.sampled_from("a ,=:#%s[]{}ä"), max_size=3)
VALUES = st.recursive(
    st.sampled_from(["0", "-0", "-0.0", "12", "1e05", "2.5E-3", "1e999", "true", "false"])
    | WORDS.map('"{}"'.format)
    | WORDS.map("'{}'".format),
    lambda inner: (
        st.lists(inner, max_size=3).map(lambda items: f"[{', '.join(items)}]")
        | st.dictionaries(KEYS, inner, max_size=2).map(
            lambda table: "{ " + ",".join(f"{key} = {value}" for key, value in table.items()) + "}"
        )
    ),
    max_leaves=4,
)
LINES = (
    st.builds("{}\t= {}{}".format, KEYS, VALUES, st.sampled_from(["", " ", " # it's"]))
    | st.lists(KEYS, min_size=1, max_size=2).map(lambda keys: f"[{'.'.join(keys)}]")
    | st.just("")
)
SLIPS = st.sampled_from([*"\"'\\#\n\r\t\0\x7f[]{}.,=:%+-_0e ä", "null", "NaN", "'''", "a="])


def assert_same_or_declined(text):
    if (plain := read_plain(text)) is not None:
        assert repr(plain) == repr(tomllib.loads(text))


@settings(max_examples=100)
@given(st.lists(LINES, max_size=5).map("\n".join), SLIPS)
def test_plain_toml_is_read_as_by_tomllib_with_a_slip_anywhere(text, slip):
    assert_same_or_declined(text)
    for at in range(len(text) + 1):
        assert_same_or_declined(text[:at] + slip + text[at:])
        assert_same_or_declined(text[:at] + slip + text[at + 1 :])
        assert_same_or_declined(text[:at] + text[at + 1 :])


@pytest.mark.parametrize(
    "text",
    [
        "a = [1\nb = 2]",
        "a = 1, 2\nb = [3\nc = 4]",
        "a = {b = 1, b = 2}",
        'a = {"b": 1}',
        "a = {}\n[a.b]",
        "[a]\n[a]",
        "[a.b]\n[a]\nb = 1",
        "a = -Infinity",
        "a = ",
    ],
)
def test_what_only_looks_like_toml_is_declined(text):
    with pytest.raises(tomllib.TOMLDecodeError):
        tomllib.loads(text)
    assert read_plain(text) is None


def test_what_programs_write_is_plain():
    text = """title = "it's" # 50 %\n\n[points]\nA = [0, -1.5e3]\n[bars.b]\nEA = { x = ['A', "B"], y = true }\n"""
    assert read_plain(text) == tomllib.loads(text)


def girder():
    names = [f"P{i}" for i in range(30)]
    bars = {f"b{i}": names[i : i + 2] if i % 2 else {"points": names[i : i + 2], "EA": i + 1} for i in range(29)}
    return {
        "points": {name: [i, 0.5 * (i % 2)] for i, name in enumerate(names)},
        "bars": bars,
        "beams": {f"c{i}": {"points": names[i : i + 2 + i % 2], "mass": i} for i in range(25)},
        "springs": {f"s{i}": {"points": names[i : i + 2], "stiffness": 2.5} for i in range(25)},
        "loads": {f"F{name}": {"at": name, "force": [0, -1]} for name in names},
        "run": {"type": "settle"},
    }


def outcome(document):
    try:
        scenario = read_scenario(Source.from_dict(document))
    except ScenarioError as error:
        return error.problems
    return repr((scenario.points, scenario.parts, scenario.loads, scenario.warnings))


@pytest.mark.parametrize(
    ("table", "name", "entry"),
    [
        ("points", "P3", [3, 0.5]),
        *(("points", "P3", place) for place in ([3], [3, True], [3, "5 cm"], [3, float("nan")], [3, 1e101], 3)),
        *(("points", name, [3, 7]) for name in ("", " .. ", "a/b", "a\tb")),
        *(("bars", "b3", bar) for bar in (["P3", "Q"], ["P3", "P3"], ["P3", 4], ["P3"], {"EA": 1}, "P3", {})),
        *(("bars", "b3", {"points": ["P3", "P4"], key: 0}) for key in ("EA", "damping", "Damping", "mass")),
        ("beams", "c3", {"points": ["P3", "P4"], "mass": -1}),
        ("beams", "c3", ["P3", "P4"]),
        ("springs", "s3", {"at": "P3"}),
    ],
)
def test_a_long_table_is_read_as_entry_by_entry(table, name, entry, monkeypatch):
    document = girder()
    document[table][name] = entry
    at_once = outcome(document)
    monkeypatch.setattr(bulk, "_MANY", 10**9)
    assert at_once == outcome(document)
