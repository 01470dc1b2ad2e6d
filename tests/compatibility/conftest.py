import os

import pytest
from support import ROOT


@pytest.fixture(autouse=True)
def package_for_child_processes(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.fspath(ROOT / "build/python"))
