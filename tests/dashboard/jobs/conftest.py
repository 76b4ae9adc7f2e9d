import threading

import pytest

from dashboard.pages import panels
from tests import rig
from tests.servers import eventually


@pytest.fixture
def gate(tmp_path, monkeypatch):
    for tab, panel in rig.TABS.items():
        monkeypatch.setitem(panels(rig.PAGE), tab, panel)
    monkeypatch.setenv("TRANCHELAB_DATA_DIR", str(tmp_path / "data"))
    gate = rig.Gate(tmp_path)
    yield gate
    gate.open()
    eventually(lambda: all(thread.name != "job" for thread in threading.enumerate()))
