"""Sharing the server: nobody floods it, and pictures wait so that saves need not."""

import time
from collections.abc import Hashable
from threading import BoundedSemaphore, Lock

from flask import Flask, abort, g, request

from annotator.store.people import DESKTOP
from annotator.web.access import visitor_if_any

REQUESTS_A_SECOND = 100
"""Ten times what the fastest typist sends."""
BURST = 2000

PICTURES_AT_ONCE = 2
"""Python runs one thread at a time, so more would only slow every other request."""
LONGEST_WAIT_SECONDS = 2

_MOST_VISITORS = 10_000


class Allowances:
    """A bucket of requests for each visitor, which refills at a steady rate.

    >>> allowances = Allowances(rate=1, burst=2)
    >>> [allowances.spend("ana", now) for now in (0, 0, 0, 0.5, 1)], allowances.spend("ben", 1)
    ([True, True, False, False, True], True)
    """

    def __init__(self, rate: float, burst: float) -> None:
        self._rate, self._burst = rate, burst
        self._buckets: dict[Hashable, tuple[float, float]] = {}
        self._lock = Lock()

    def spend(self, visitor: Hashable, now: float) -> bool:
        with self._lock:
            left, then = self._buckets.pop(visitor, (self._burst, now))
            left = min(self._burst, left + (now - then) * self._rate)
            self._buckets[visitor] = left - (left >= 1), now
            if len(self._buckets) > _MOST_VISITORS:
                del self._buckets[next(iter(self._buckets))]
            return left >= 1


def pace(app: Flask) -> None:
    allowances, easels = Allowances(REQUESTS_A_SECOND, BURST), BoundedSemaphore(PICTURES_AT_ONCE)

    @app.before_request
    def take_turns() -> None:
        if request.endpoint == "live.view":
            g.has_easel = easels.acquire(timeout=LONGEST_WAIT_SECONDS)
        if request.endpoint != "static" and (person := visitor_if_any()) is not DESKTOP:
            who = person.account_id if person else request.remote_addr
            if not allowances.spend(who, time.monotonic()):
                abort(429, f"Too many requests: send up to {REQUESTS_A_SECOND} a second.")

    @app.teardown_request
    def give_way(_error: BaseException | None) -> None:
        if g.pop("has_easel", False):
            easels.release()
