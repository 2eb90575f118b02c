"""Waitress takes in a whole body before the app sees it. Here it learns to refuse one politely."""

from contextlib import suppress
from io import BytesIO
from typing import Any

from waitress.buffers import OverflowableBuffer
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge, ServiceUnavailable

from annotator.store.engine import describe_trouble

LARGEST_UPLOAD = 512 * 2**20
LARGEST_HEARD_OUT = 64 * LARGEST_UPLOAD
"""A browser reads no answer until it has sent everything. Past this, the line is cut."""


class _Body(OverflowableBuffer):
    """What cannot be kept is let pass, and reading it then raises the refusal."""

    refusal: HTTPException | None = None

    def append(self, s: bytes) -> None:
        try:
            if not self.refusal:
                super().append(s)
                if len(self) > LARGEST_UPLOAD:
                    self.refusal = RequestEntityTooLarge()
        except OSError as error:
            self.refusal = ServiceUnavailable(describe_trouble(error))

    def getfile(self) -> Any:
        return _Refusing(self.refusal) if self.refusal else super().getfile()

    def close(self) -> None:
        with suppress(OSError):  # Closing tries once more to write.
            super().close()


class _Refusing(BytesIO):
    def __init__(self, refusal: HTTPException) -> None:
        self._refusal = refusal

    def readinto(self, _buffer: object, /) -> int:
        raise self._refusal


class _Parser(HTTPRequestParser):
    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = _Body(self.adj.inbuf_overflow)


class Channel(HTTPChannel):
    parser_class = _Parser
