from importlib.metadata import EntryPoint

import pytest

from combo.core.plugins.registry import Registry, installed


@pytest.fixture
def outside_plugins(monkeypatch):
    """Installs the plugins of tests/outside_plugins.py."""
    for kind, entries in Registry([EntryPoint("outside", "outside_plugins", "combo")]).entries.items():
        for name, entry in entries.items():
            monkeypatch.setitem(installed().entries[kind], name, entry)
