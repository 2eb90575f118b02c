"""Sharing the server: nobody floods it, and pictures wait so that saves need not."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from math import ceil
from threading import BoundedSemaphore, Condition, Lock

from flask import Flask, Response, abort, g, request
from limits import RateLimitItemPerSecond
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter

from annotator.store.people import DESKTOP
from annotator.web.access import visitor_if_any

REQUESTS_A_SECOND = 100
"""Ten times what the fastest typist sends."""
BURST = 2000

PICTURES_AT_ONCE = 2
"""Python runs one thread at a time, so more would only slow every other request."""
LONGEST_WAIT_SECONDS = 2
LONGEST_WAIT_FOR_SAVES_SECONDS = 0.1


class RightOfWay:
    """A save goes ahead at once. A picture waits for saves, and for the pictures before it."""

    def __init__(self) -> None:
        self._easels = BoundedSemaphore(PICTURES_AT_ONCE)
        self._saving = 0
        self._change = Condition()

    @contextmanager
    def saving(self) -> Iterator[None]:
        self._count(1)
        try:
            yield
        finally:
            self._count(-1)

    @contextmanager
    def drawing(self) -> Iterator[None]:
        has_easel = self._easels.acquire(timeout=LONGEST_WAIT_SECONDS)
        try:
            with self._change:
                self._change.wait_for(lambda: not self._saving, LONGEST_WAIT_FOR_SAVES_SECONDS)
            yield
        finally:
            if has_easel:
                self._easels.release()

    def _count(self, more: int) -> None:
        with self._change:
            self._saving += more
            self._change.notify_all()


def pace(app: Flask) -> None:
    limit = RateLimitItemPerSecond(BURST, round(BURST / REQUESTS_A_SECOND))
    limiter, way = FixedWindowRateLimiter(MemoryStorage()), RightOfWay()
    counting = Lock()  # Two threads at once could start MemoryStorage's timer twice.
    turns = {"live.view": way.drawing, "workbench.save": way.saving}

    @app.before_request
    def take_turns() -> None:
        if turn := turns.get(request.endpoint or ""):
            g.turn = ExitStack()
            g.turn.enter_context(turn())
        if request.endpoint != "static" and (person := visitor_if_any()) is not DESKTOP:
            who = person.account_id if person else request.remote_addr
            with counting:
                allowed = limiter.hit(limit, str(who))
            if not allowed:
                g.window_ends = limiter.get_window_stats(limit, str(who)).reset_time
                abort(429, f"Too many requests: send up to {REQUESTS_A_SECOND} a second.")

    @app.after_request
    def say_when_to_retry(response: Response) -> Response:
        if "window_ends" in g:
            response.headers["Retry-After"] = str(max(1, ceil(g.window_ends - time.time())))
        return response

    @app.teardown_request
    def give_way(_error: BaseException | None) -> None:
        if turn := g.pop("turn", None):
            turn.close()
