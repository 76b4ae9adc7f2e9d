"""Each way to install gives `import tranchelab`, with its types. None needs a network."""

import shutil
import site
import subprocess
import sys
import venv

import pytest

from tests.servers import ROOT

pytestmark = pytest.mark.exhaustive

PROGRAM = """
import engine
import tranchelab

assert tranchelab.Scenario is engine.Scenario
deal = tranchelab.preset().replace(shock=tranchelab.Shock(pd_multiplier=2))
print(tranchelab.__file__, tranchelab.figures(deal, "diversification/ratio")[0].layout.title.text)
"""

MISTAKES = """
import tranchelab

loss: str = tranchelab.pool(tranchelab.preset()).pool.expected_loss
tranchelab.Tranche(attach=0, detach="all")
tranchelab.figures(tranchelab.preset(), 1)
tranchelab.tranchez
tranchelab.Shock(pd_multiplier=2).replace(lgd_add=0.1)
"""


def run(*words, cwd):
    return subprocess.run(words, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def installed(folder, way):
    """The interpreter of a new environment, which borrows only the dependencies of this one."""
    source = folder / "source"
    for name in ("engine", "dashboard", "assets"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("tranchelab.py", "py.typed", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    if way == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=source)
    if way == "git":
        author = ("-c", "user.name=Test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false")
        for words in (["init", "--quiet"], ["add", "."], [*author, "commit", "--message=Synthetic"]):
            run("git", *words, cwd=source)
    venv.create(folder / "env", symlinks=True)
    python, (packages,) = folder / "env/bin/python", folder.glob("env/lib/*/site-packages")
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    target = {"wheel": folder.glob("*.whl"), "git": [f"git+{source.as_uri()}"], "editable": ["--editable", source]}[way]
    options = ("--no-index", "--no-deps", "--no-build-isolation", "--no-compile", "--ignore-installed")
    run(python, "-I", "-m", "pip", "install", *options, *target, cwd=folder)
    return python


@pytest.mark.parametrize("way", ["wheel", "git", "editable"])
def test_an_install_gives_the_api(tmp_path, way):
    printed = run(installed(tmp_path, way), "-I", "-c", PROGRAM, cwd=tmp_path)
    assert printed.startswith(str(tmp_path))
    assert "ratio" in printed.lower()


@pytest.mark.parametrize("way", ["wheel", "editable"])
def test_a_type_checker_sees_the_types(tmp_path, way):
    check = [installed(tmp_path, way), "-I", "-m", "mypy", "--strict", "--no-error-summary", "-c", MISTAKES]
    found = subprocess.run(check, cwd=tmp_path, env={}, capture_output=True, text=True).stdout.splitlines()
    faults = [(line.split(":")[1], line.split()[-1]) for line in found]
    assert faults == [("4", "[assignment]"), ("5", "[arg-type]"), ("6", "[arg-type]"), ("7", "[attr-defined]")], found
