import sys

import pytest

from simdyn.sweeping import local


@pytest.fixture(autouse=True)
def quick_workers(monkeypatch):
    """Idle threads that other tests leave behind would make every sweep here start a new Python."""
    monkeypatch.setattr(local, "_may_fork", lambda: sys.platform == "linux")
