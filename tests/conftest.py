import io
import os

import openpyxl
import pytest
from hypothesis import HealthCheck, settings

from engine.core.folders import cache_folder

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Compiled kernels are kept between runs; results and deals are not.
os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder() / "kernels"))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session", autouse=True)
def private_folders(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TRANCHELAB_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("TRANCHELAB_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(scope="session")
def workbook():
    """Makes an xlsx file of named sheets. A cell given as a pair has a number format; `edit` gets the first sheet."""

    def make(edit=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row, cells in enumerate(rows, 1):
                for column, cell in enumerate(cells, 1):
                    value, number_format = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.cell(row, column, value).number_format = number_format
        if edit:
            edit(book.worksheets[0])
        file = io.BytesIO()
        book.save(file)
        return file.getvalue()

    return make


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter and reporter.stats.get("skipped"):
        reporter.write_line("A skipped test is a failure in CI.")
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
