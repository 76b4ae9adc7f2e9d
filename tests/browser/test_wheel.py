"""The wheel, built and installed with no network, away from the checkout and without Celery."""

import site
import subprocess
import sys
import venv
from pathlib import Path

from tests.servers import ROOT, serve

LEFT_OUT = ("celery", "kombu", "redis", "tranchelab", "_tranchelab")


def test_the_installed_wheel_serves_the_styled_app(tmp_path, new_lab):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    venv.create(tmp_path / "env", symlinks=True)
    python, (packages,) = tmp_path / "env/bin/python", tmp_path.glob("env/lib/*/site-packages")
    for installed in (entry for folder in site.getsitepackages() for entry in Path(folder).iterdir()):
        if not installed.name.startswith(LEFT_OUT) and installed.suffix != ".pth":
            (packages / installed.name).symlink_to(installed)
    install = [python, "-I", "-m", "pip", "install", "--no-index", "--no-compile", "--quiet", *tmp_path.glob("*.whl")]
    subprocess.run(install, cwd=tmp_path, check=True)

    def data_files(root, package):
        files = (file for file in (root / package).rglob("*") if file.is_file() and file.suffix != ".pyc")
        return {file.relative_to(root / package) for file in files}

    assert data_files(packages, "engine") == data_files(ROOT, "engine")
    assert data_files(packages, "tranchelab") == {Path("__init__.py"), Path("py.typed")}
    assert data_files(packages, "dashboard/assets") == data_files(ROOT, "assets")

    with serve(command=[tmp_path / "env/bin/tranchelab"], cwd=tmp_path, PYTHONPATH="") as server:
        lab = new_lab(server.url).open("/collateral")
        assert lab.page.locator(".card.chart svg").count()
        assert lab.page.locator(".card").first.evaluate("card => getComputedStyle(card).borderRadius") != "0px"
        assert "100" in lab.finding
