"""From launching `tranchelab serve` to the first chart, in a Chromium that is already open and has nothing cached.

The first start has an empty cache, so the kernels compile. Later starts find them and the opening view's results there,
and their figure is the median. Release 1.0 is measured by turns with this checkout, on the same interpreter and
libraries, if `git archive` can supply it; `TRANCHELAB_REFERENCE` names another commit. Both have their bytecode, as an
installed package does.
"""

import compileall
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from benchmarks.harness import Figure, seconds
from engine.scenario import preset
from tests.browser.driver import PATIENCE_MS, launch_chromium
from tests.servers import ROOT, serve

RELEASE = "2db1fd7"
LATER_STARTS = 5

_PACKAGES = ("assets", "dashboard", "engine")


def _copy_checkout(folder: Path) -> None:
    for package in _PACKAGES:
        shutil.copytree(ROOT / package, folder / package)


def _copy_commit(commit: str, folder: Path) -> bool:
    """False without git, or without that commit."""
    archive = folder.with_suffix(".zip")
    try:
        subprocess.run(["git", "archive", "-o", archive, commit, *_PACKAGES], cwd=ROOT, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return False
    shutil.unpack_archive(archive, folder)
    return True


def _first_chart(browser: Browser, folder: Path) -> float:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(PATIENCE_MS)
    start = time.perf_counter()
    with serve(
        cwd=folder,
        PYTHONPATH=folder,
        TRANCHELAB_CACHE="on",
        TRANCHELAB_WARM_UP="on",
        TRANCHELAB_CACHE_DIR=folder / "cache",
        TRANCHELAB_DATA_DIR=folder / "data",
        NUMBA_CACHE_DIR=folder / "cache" / "kernels",
    ) as server:
        page.goto(server.url, wait_until="commit")
        page.wait_for_function("document.querySelector('.card .main-svg')")  # A locator looks only twice a second.
        taken = time.perf_counter() - start
        page.close()
    return taken


def _starts(folders: list[Path]) -> list[tuple[float, float]]:
    """The seconds of the first start and of a later one, from each folder."""
    for folder in folders:
        compileall.compile_dir(folder, quiet=1)
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        rounds = [[_first_chart(browser, folder) for folder in folders] for _ in range(1 + LATER_STARTS)]
    return [(first, statistics.median(later)) for first, *later in zip(*rounds, strict=True)]


def _launch_figures() -> list[Figure]:
    commit = os.environ.get("TRANCHELAB_REFERENCE", RELEASE)
    with tempfile.TemporaryDirectory() as folder:
        checkout, reference = Path(folder, "checkout"), Path(folder, "reference")
        _copy_checkout(checkout)
        ours, *others = _starts([checkout, reference] if _copy_commit(commit, reference) else [checkout])
    figures = [
        Figure("Launch to first chart, first start", ours[0], "s", detail="the kernels compile"),
        Figure("Launch to first chart, later starts", ours[1], "s"),
    ]
    name = "release 1.0" if commit == RELEASE else commit
    for first, later in others:
        figures += [
            Figure(f"First start, against {name}", ours[0] / first, "×", None, 1, f"which takes {first:.1f} s"),
            Figure(f"Later starts, against {name}", ours[1] / later, "×", None, 0.67, f"which takes {later:.1f} s"),
        ]
    return figures


def _run_command() -> None:
    command = [sys.executable, "-m", "dashboard.cli", "run", "tranches", "-"]
    subprocess.run(command, input=preset().to_json().encode(), capture_output=True, check=True)


def measure() -> list[Figure]:
    bare = seconds(lambda: subprocess.run([sys.executable, "-c", "import numba, scipy.special"], check=True))
    command = seconds(_run_command)
    name = "`tranchelab run tranches`, against importing numba and SciPy"
    return [*_launch_figures(), Figure(name, command / bare, "×", detail=f"{command:.2f} s")]
