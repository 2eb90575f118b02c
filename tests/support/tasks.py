"""Huey's tasks, run one by one in the test's own process."""

from contextlib import closing

from annotator.models.queue import Queue


def run_next(tasks):
    """Returns how many sentences the next task parsed."""
    before = tasks.sentences_parsed
    tasks.huey.dequeue().execute()
    return tasks.sentences_parsed - before


def parse_queued(store):
    """Returns how many sentences were parsed before the queue was empty."""
    with closing(Queue(store)) as queue:
        queue.wake()
        while queue.parsing.huey.pending_count():
            run_next(queue.parsing)
        return queue.parsing.sentences_parsed
