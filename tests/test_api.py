"""`import tranchelab`: its names, its help and its examples."""

import doctest
import inspect
import pydoc
import re
import subprocess
import sys
from typing import get_args

import pytest

import engine
import tranchelab
from engine.core.schema import Schema
from tests.servers import ROOT

PUBLIC = {name: getattr(tranchelab, name) for name in tranchelab.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if not inspect.isclass(value)]


def test_the_engine_offers_the_same_objects():
    assert {name: getattr(engine, name) for name in engine.__all__} | {"figures": tranchelab.figures} == PUBLIC
    assert dir(tranchelab) == sorted(PUBLIC)
    assert not hasattr(tranchelab, "find_analysis")


def test_the_exported_types_are_the_parts_of_a_scenario():
    def parts(annotation):
        if not (inspect.isclass(annotation) and issubclass(annotation, Schema)):
            yield from (part for inner in get_args(annotation) for part in parts(inner))
        elif annotation not in seen:
            seen.add(annotation)
            annotation.model_rebuild()
            yield annotation
            yield from (part for field in annotation.model_fields.values() for part in parts(field.annotation))

    seen = set()
    needed = {part.__name__ for part in parts(tranchelab.Scenario)}
    assert PUBLIC.keys() - FUNCTIONS == needed | {"InputError", "NotApplicableError"}


def test_importing_loads_nothing_heavy():
    code = "import sys, tranchelab; print(*{'numpy', 'pydantic', 'plotly', 'dashboard'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split() == []


@pytest.mark.parametrize("name", PUBLIC)
def test_help_is_short(name):
    text = pydoc.render_doc(PUBLIC[name], renderer=pydoc.plaintext)
    assert len(text.splitlines()) < (25 if name in FUNCTIONS else 90)
    assert not re.search("model_|Annotated", text.replace("model_risk", ""))
    assert all(field in text for field in getattr(PUBLIC[name], "model_fields", ()))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_gives_its_parameters_and_result_and_is_in_the_index(name):
    labels = re.findall(r"^([\w, ]+): ", inspect.getdoc(PUBLIC[name]), flags=re.MULTILINE)
    assert {*inspect.signature(PUBLIC[name]).parameters, "Returns"} <= set(", ".join(labels).split(", "))
    assert re.search(rf"  .*\b{name}\b", tranchelab.__doc__)


@pytest.mark.parametrize("name", ["tranchelab", *FUNCTIONS])
def test_an_example_gives_what_it_says(name):
    text = inspect.getdoc(PUBLIC.get(name, tranchelab))
    example = doctest.DocTestParser().get_doctest(text, PUBLIC if name in PUBLIC else {}, name, None, None)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted
    assert not failed
