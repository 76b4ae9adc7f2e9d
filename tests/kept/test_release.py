"""Programs, commands and addresses written against the first release still work."""

import inspect
import json
from functools import cache, reduce
from pathlib import Path
from types import SimpleNamespace

import pytest

import engine
from dashboard.app import create_server
from dashboard.cli import _parser, main
from dashboard.pages import pages, panels
from dashboard.pages.deals._chapters import is_chapter
from dashboard.server.settings import Settings
from dashboard.shell import sync
from engine.analyses import analysis_names
from engine.tape import TapeOptions
from tests.kept.released_deals import result_of

RELEASED = json.loads((Path(__file__).parent / "release-1.0.json").read_bytes())
ADDRESSES = [(path, tab) for path, tabs in RELEASED["addresses"].items() for tab in tabs.split()]


def names(listing):
    """`x±` stands for `x` and `x_error`."""
    return {word.rstrip("±") + end for word in listing.split() for end in ("", "_error" * word.endswith("±"))}


@cache
def example(path):
    deal = engine.preset()
    inputs = {"Scenario": deal, "Pool": deal.pool, "Asset": deal.pool.assets[0], "Tranche": deal.tranches[0]}
    first, *steps = path.split(".")
    if first == "tape":
        return engine.read_tape(b"Name,Rating\nA,BB\nB,B")
    return reduce(getattr, steps, inputs[first] if first in inputs else result_of(first))


def assert_takes(function, released):
    """Arguments keep their names, places and defaults, and any new one is optional."""
    before = inspect.signature(eval(f"lambda {released[1:-1]}: None")).parameters
    now = inspect.signature(function).parameters
    for place, (name, old) in enumerate(before.items()):
        assert now[name].default == old.default, name
        assert now[name].kind in (old.kind, old.POSITIONAL_OR_KEYWORD), name
        assert old.kind != old.POSITIONAL_OR_KEYWORD or list(now)[place] == name
    assert all(now[name].default is not inspect.Parameter.empty for name in now.keys() - before.keys())


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_a_function_takes_its_arguments(name):
    assert_takes(getattr(engine, name), RELEASED["functions"][name])


@pytest.mark.parametrize("argument", RELEASED["choices"])
def test_an_argument_keeps_its_choices(argument):
    function, name = argument.split()
    offered = inspect.signature(getattr(engine, function), eval_str=True).parameters[name].annotation.__args__
    assert names(RELEASED["choices"][argument]) <= set(offered)


@pytest.mark.parametrize("method", RELEASED["methods"])
def test_a_method_takes_its_arguments(method):
    owner, name = method.split(".")
    assert_takes(getattr(example(owner), name), RELEASED["methods"][method])


@pytest.mark.parametrize("owner", RELEASED["attributes"])
def test_an_object_keeps_its_attributes(owner):
    assert [name for name in names(RELEASED["attributes"][owner]) if not hasattr(example(owner), name)] == []


def test_the_classes_and_the_options_of_a_tape_stay():
    for name in ("Scenario", "Pool", "Asset", "Tranche"):
        assert getattr(engine, name)(**example(name).model_dump()).model_dump() == example(name).model_dump()
    assert issubclass(engine.NotApplicableError, engine.InputError)
    assert issubclass(engine.InputError, ValueError)
    assert names(RELEASED["tape_options"]) <= set(TapeOptions.model_fields)


def records_at(value, data, steps):
    """Every record at a path of fields, beside its part of `to_dict()`."""
    if isinstance(value, tuple | dict):
        keys = value if isinstance(value, dict) else range(len(value))
        return [pair for key in keys for pair in records_at(value[key], data[key], steps)]
    if value is None or not steps:
        return [] if value is None else [(value, data)]
    return records_at(getattr(value, steps[0]), data[steps[0]], steps[1:])


@pytest.mark.parametrize("analysis", RELEASED["columns"])
def test_a_result_keeps_its_fields_keys_and_columns(analysis):
    result = example(analysis)
    data = result.to_dict()
    for path, listing in RELEASED["fields"].items():
        first, *steps = path.split(".")
        if first == analysis:
            found = records_at(result, data, steps)
            assert found, path
            for record, keys in found:
                assert [name for name in names(listing) if not (hasattr(record, name) and name in keys)] == [], path
    assert names(RELEASED["columns"][analysis]) <= {column.replace(" ", "_") for column in result.to_frame()}
    assert len(result.rows()) == len(result.to_frame())
    assert result.fields().keys() == data.keys()


def test_the_methods_of_results_work():
    assert example("structure").stack()[-1].detach == 1
    assert [pair.name for pair in example("deal_pair").pairs_of(3)] == ["Senior"] * 4
    assert example("concentration").ratio_inputs(2, engine.preset().diversification).bond_rho == 0.1
    distress = example("distress")
    reading = distress.at(distress.by_pd[0], distress.subordination[1])
    assert (reading.rho, reading.rho_error) == (
        distress.by_pd[0].distress_rho[1],
        distress.by_pd[0].distress_rho_error[1],
    )


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_a_command_takes_its_flags(command):
    for flag in ["", *RELEASED["commands"][command].split("; ")]:
        assert _parser().parse_args(f"{command} {flag}".split()).execute


def test_the_defaults_of_commands_and_the_parts_of_a_report_stay(capsys):
    serve = _parser().parse_args(["serve"])
    assert (serve.host, serve.port) == ("127.0.0.1", 8050)
    assert [part for part in names(RELEASED["report_parts"]) if not is_chapter(part)] == []
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out.startswith("TrancheLab ")


def test_run_knows_every_analysis():
    assert RELEASED["columns"].keys() <= set(analysis_names())


def test_the_routes_answer():
    client = create_server(Settings()).test_client()
    assert client.get("/health").json == {"status": "ok"}
    assert client.get("/vendor/plotly.min.js").mimetype == "text/javascript"
    key = client.put("/files?name=tape.csv", data=b"Name,PD").json["key"]
    assert client.get(f"/files/{key}").data == b"Name,PD"
    assert client.delete(f"/jobs/{'0' * 32}").status_code == 204
    assert {client.get(f"{path}?tab={tab}").status_code for path, tab in ADDRESSES} == {200}


@pytest.fixture
def decoys(monkeypatch):
    """A first page and a first tab that no address names, so that falling back to one shows."""
    monkeypatch.setattr(sync, "pages", lambda: {"decoy": SimpleNamespace(path="/decoy")} | pages())
    monkeypatch.setattr(sync, "panels", lambda page: {"decoy": None} | (panels(page) if page in pages() else {}))
    assert sync.Place.at("/nowhere", "nothing") == ("decoy", "decoy")
    assert sync.Place.at("/pricing", "nothing") == ("pricing", "decoy")


@pytest.mark.parametrize(("path", "tab"), ADDRESSES)
def test_an_address_leads_to_a_tab_without_falling_back(decoys, path, tab):
    place = sync.Place.at(path, tab)
    assert "decoy" not in place
    assert place.tab in panels(place.page)
