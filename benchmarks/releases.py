"""Release 0.1.0, which git has, to measure against."""

import compileall
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

CHECKOUT = Path(__file__).parents[1]

_RELEASE = "e34c2cb"
_FOLDERS = ("annotator", "parser_backend", "migrations", "templates")


@contextmanager
def first_release() -> Iterator[Path]:
    """A folder in which Python finds the release's packages, compiled as pip would."""
    with TemporaryDirectory() as folder:
        command = ["git", "archive", _RELEASE, *_FOLDERS]
        files = subprocess.run(command, cwd=CHECKOUT, stdout=subprocess.PIPE, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=files, check=True)
        compileall.compile_dir(folder, quiet=1)
        yield Path(folder)
