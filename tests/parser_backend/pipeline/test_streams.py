import gc
import time
from threading import Barrier

import pytest

from parser_backend import Item, Sentence
from parser_backend.model.threads import (
    holding_decode_lock,
    rare_garbage_collection,
    releasing_decode_lock,
)
from parser_backend.pipeline.parser import in_batches

FULL_BATCHES = [Item(Sentence(f"{number} " * 16_000)) for number in range(6)]


def test_one_thread_decodes_at_a_time():
    decoding, crowds = [], []

    def work(batch):
        with holding_decode_lock():
            decoding.append(batch)
            time.sleep(0.01)
            crowds.append(len(decoding))
            decoding.remove(batch)
        return batch

    assert list(in_batches(work, FULL_BATCHES, threads=3)) == FULL_BATCHES
    assert crowds == [1] * 6


def test_threads_that_step_aside_work_at_once():
    meeting = Barrier(3, timeout=20)

    def work(batch):
        with holding_decode_lock(), releasing_decode_lock():
            meeting.wait()
        return batch

    assert list(in_batches(work, FULL_BATCHES, threads=3)) == FULL_BATCHES


def test_a_failure_gives_up_its_turn_and_leaves_the_collector_as_it_was():
    before = gc.get_threshold()

    def work(batch):
        with holding_decode_lock(), releasing_decode_lock():
            raise KeyError(batch[0].sentence.text[0])

    with pytest.raises(KeyError, match="0"):
        list(in_batches(work, FULL_BATCHES, threads=3))
    assert gc.get_threshold() == before


def test_the_collector_is_restored_whoever_leaves_last():
    before, first, second = gc.get_threshold(), rare_garbage_collection(), rare_garbage_collection()
    first.__enter__(), second.__enter__()
    first.__exit__(None, None, None)
    assert gc.get_threshold()[0] > before[0]
    second.__exit__(None, None, None)
    assert gc.get_threshold() == before
