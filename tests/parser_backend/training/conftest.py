import pytest
import torch


@pytest.fixture(scope="session", autouse=True)
def _one_thread():
    """Tests run side by side, and torch's threads would fight for the cores."""
    torch.set_num_threads(1)
