"""Print the figures of every benchmark, or of those named. Each is a module here with `measure() -> list[Figure]`."""

import importlib
import os
import pkgutil
import platform
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Figure


def _line(figure: Figure) -> str:
    target = ""
    if figure.at_least is not None:
        target = f"≥ {figure.at_least:g}: {'met' if figure.value >= figure.at_least else 'MISSED'}"
    elif figure.at_most is not None:
        target = f"≤ {figure.at_most:g}: {'met' if figure.value <= figure.at_most else 'MISSED'}"
    value = f"{figure.value:,.0f}" if figure.value >= 100 else f"{figure.value:.3g}"
    return f"| {figure.name} | {value} {figure.unit} | {target} | {figure.detail} |"


def main(chosen: list[str]) -> None:
    modules = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
    names = [name for name in modules if name != "harness" and not name.startswith("_")]
    if unknown := set(chosen) - set(names):
        sys.exit(f"There is no benchmark {min(unknown)}. Choose from {', '.join(names)}.")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(TRANCHELAB_CACHE="off", TRANCHELAB_DATA_DIR=folder, OPENBLAS_NUM_THREADS="1")
        for name in chosen or names:
            print(f"\n### {name}\n\n| Measure | Figure | Target | Detail |\n|---|---|---|---|", flush=True)
            for figure in importlib.import_module(f"benchmarks.{name}").measure():
                print(_line(figure), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
