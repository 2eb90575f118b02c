"""A parser behind an HTTP address, which speaks this project's own protocol."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus

import msgspec

from parser_backend.pipeline.external import Backend, complaint
from parser_backend.pipeline.transport import JSON_HEADERS, post, split_url
from parser_backend.sentence import Json, Sentence


class Endpoint(Backend):
    def __init__(self, name: str, url: str, language: str, seconds: float) -> None:
        super().__init__(name, seconds)
        self._url, self._language = split_url(url), language

    def exchange(
        self, product: str, sentences: Sequence[Sentence], given: Sequence[Mapping[str, Json]]
    ) -> bytes:
        described = [_described(sentence) for sentence in sentences]
        request = {"layer": product, "language": self._language, "sentences": described}
        reply = post(self._url, msgspec.json.encode(request), JSON_HEADERS, self.seconds)
        if reply.status != HTTPStatus.OK:
            raise reply.refusal(complaint(reply.body))
        return reply.body


def _described(sentence: Sentence) -> dict[str, object]:
    tokens = [
        {"form": token.form, "start": token.start, "end": token.end, "words": token.words}
        for token in sentence.tokens
    ]
    return {"id": sentence.id, "text": sentence.text, "words": sentence.words, "tokens": tokens}
