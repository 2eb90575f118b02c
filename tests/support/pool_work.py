"""Work for the process pool. The caller's share waits until a child has begun."""

import os
import signal
import time
from pathlib import Path


class Squaring:
    """Gives a number's square and who worked it out. A child meets the `fate` on its first one."""

    def __init__(self, folder, fate=None):
        self.begun, self.fate, self.parent = Path(folder, "begun"), fate, os.getpid()

    def __call__(self, number):
        if os.getpid() == self.parent:
            deadline = time.monotonic() + 60
            while not self.begun.exists() and time.monotonic() < deadline:
                time.sleep(0.01)
        else:
            print("This must not be taken for an answer.", flush=True)
            self.begun.touch()
            if self.fate == "killed":
                os.kill(os.getpid(), signal.SIGKILL)
            if self.fate == "hangs":
                time.sleep(600)
        return number * number, os.getpid()
