"""The system's Chromium, driven by Playwright."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, sync_playwright


@contextmanager
def chromium(*, light: bool = False) -> Iterator[Browser]:
    """The `light` one is the same engine without its window, and opens pages four times as fast."""
    names = ["chromium-headless-shell", "chromium"] if light else ["chromium"]
    programs = [os.environ.get("ANNOTATOR_TEST_CHROMIUM"), *map(shutil.which, names)]
    program = next(filter(None, programs), None)
    assert program, "install Chromium, or name it in ANNOTATOR_TEST_CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
