import os
import signal
import subprocess
import sys
from itertools import count, islice
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from annotator import cores
from annotator.process_pool import in_processes
from parser_backend.problem import InputError
from tests.support.pool_work import Squaring
from tests.support.servers import wait_until


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setenv("ANNOTATOR_CORES", "2")
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))


def children():
    running = (c for c in psutil.Process().children() if c.status() != psutil.STATUS_ZOMBIE)
    return [child for child in running if "annotator.process_pool" in child.cmdline()]


def test_a_child_shares_the_work_and_the_order_is_kept(tmp_path):
    squares, workers = zip(*in_processes(Squaring(tmp_path), range(50)), strict=True)
    assert squares == tuple(n * n for n in range(50))
    assert len({*workers, os.getpid()}) == 2
    assert children() == []


def test_a_short_stream_starts_no_process(monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", None)
    assert list(in_processes(lambda n: -n, range(3))) == [0, -1, -2]


def test_an_endless_stream_is_read_only_a_little_ahead(tmp_path):
    numbers = count()
    results = in_processes(Squaring(tmp_path), numbers)
    assert [square for square, _ in islice(results, 3)] == [0, 1, 4]
    results.close()
    assert next(numbers) <= 11
    assert children() == []


def test_the_work_of_a_killed_child_is_done_again(tmp_path, caplog):
    results = list(in_processes(Squaring(tmp_path, "killed"), range(20)))
    assert results == [(n * n, os.getpid()) for n in range(20)]
    assert "A child process failed" in caplog.text


def test_an_error_comes_in_its_place(tmp_path):
    results = in_processes(Squaring(tmp_path), [*range(9), "nine", 10])
    assert len(list(islice(results, 9))) == 9
    with pytest.raises(TypeError, match="multiply sequence"):
        next(results)


HANGING = """
import signal, sys
from annotator.process_pool import in_processes
from tests.support.pool_work import Squaring
signal.signal(signal.SIGINT, signal.default_int_handler)
list(in_processes(Squaring(sys.argv[1], "hangs"), range(20)))
"""


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_a_busy_child_ends_with_its_parent(tmp_path, ending):
    with psutil.Popen([sys.executable, "-c", HANGING, tmp_path], stderr=subprocess.PIPE) as parent:
        wait_until((tmp_path / "begun").exists)
        [child] = parent.children()
        parent.send_signal(ending)
        parent.wait(30)
    wait_until(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE)


@pytest.mark.parametrize(
    ("chosen", "free", "limits", "further"),
    [
        ("", 16e9, {}, 7),
        ("", 2e9, {}, 3),
        ("", 5e8, {}, 0),
        ("12", 5e8, {}, 11),
        ("", 16e9, {"cpu.max": "max 100000", "app/web/cpu.max": "250000 100000"}, 2),
        ("", 16e9, {"app/memory.max": "2000000000", "app/web/memory.max": "max"}, 2),
    ],
)
def test_processes_fit_the_cores_and_memory(monkeypatch, tmp_path, chosen, free, limits, further):
    monkeypatch.setenv("ANNOTATOR_CORES", chosen)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8, 16)))
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=int(free)))
    monkeypatch.setattr(cores, "_OWN_GROUP", tmp_path / "own")
    monkeypatch.setattr(cores, "_GROUPS", tmp_path)
    (tmp_path / "app/web").mkdir(parents=True)
    for name, content in {"own": "0::/app/web", **limits}.items():
        (tmp_path / name).write_text(f"{content}\n")
    assert cores.further_processes() == further


@pytest.mark.parametrize("text", ["0", "many", "1000"])
def test_a_wrong_number_of_cores_is_refused(monkeypatch, text):
    monkeypatch.setenv("ANNOTATOR_CORES", text)
    with pytest.raises(InputError, match=f"from 1 to 256, not `{text}`"):
        cores.usable_cores()
