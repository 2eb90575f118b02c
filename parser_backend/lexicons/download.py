"""Fetching a release, within limits of size and time."""

import time
from collections.abc import Iterator
from http.client import HTTPException
from typing import IO
from urllib.request import urlopen

from parser_backend.lexicons.documents import MEGABYTE
from parser_backend.problem import InputError

LARGEST_DOWNLOAD = 256 * MEGABYTE
PATIENCE_SECONDS = 30
LONGEST_DOWNLOAD_SECONDS = 1800


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def download(url: str, copy: IO[bytes]) -> Iterator[float | None]:
    """Yields the share that has arrived, or None if the server does not tell the size."""
    deadline = time.monotonic() + LONGEST_DOWNLOAD_SECONDS
    try:
        if not is_url(url):
            raise ValueError("it is not an http or https address")
        with urlopen(url, timeout=PATIENCE_SECONDS) as response:
            size = response.length or 0
            while chunk := response.read1(MEGABYTE):
                copy.write(chunk)
                if max(size, copy.tell()) > LARGEST_DOWNLOAD:
                    raise ValueError(f"it is larger than {LARGEST_DOWNLOAD // MEGABYTE} MB")
                if time.monotonic() > deadline:
                    raise TimeoutError("it takes too long")
                yield copy.tell() / size if size else None
            if copy.tell() < size:
                raise ValueError("the connection broke off")
    except (OSError, HTTPException, ValueError) as error:
        raise InputError(f"cannot download {url}: {getattr(error, 'reason', error)}") from error
