import pytest

from parser_backend.layers.frames import inventory


@pytest.fixture
def bundle(monkeypatch, tmp_path):
    """A folder in place of the model's inventory, so that a test knows every frame there is."""
    caches = (inventory.bundled_lexicons, inventory.bundled_counts)
    monkeypatch.setattr(inventory, "FOLDER", tmp_path)
    for cached in caches:
        cached.cache_clear()
    yield tmp_path
    for cached in caches:
        cached.cache_clear()
