"""UDPipe: a model file for its Python package, or its REST service. Both speak CoNLL-U."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from importlib import import_module
from pathlib import Path
from urllib.parse import urlencode

import msgspec

from parser_backend.pipeline.adapters.analyses import Word, ud_notation
from parser_backend.pipeline.external import Backend, BackendError, decode, quoted
from parser_backend.pipeline.transport import ending_in, post
from parser_backend.problem import InputError
from parser_backend.sentence import Json, Sentence

_COLUMNS = 10


class Model:
    def __init__(self, model: str) -> None:
        self._udpipe = udpipe = import_module("ufal.udpipe")
        self._model = udpipe.Model.load(str(Path(model).expanduser()))
        if self._model is None:
            raise InputError(f"{model} is not a model file of UDPipe 1")
        # A model may have been trained without its tagger or its parser.
        wanted, without = udpipe.Pipeline.DEFAULT, udpipe.Pipeline.NONE
        for self._steps in ((wanted, wanted), (wanted, without), (without, wanted)):
            if not self._process([Sentence.from_forms(["a"])])[1]:
                break
        self.layers = ["ud"]

    def predict(self, layer: str, sentences: Sequence[Sentence]) -> list[str]:
        result, error = self._process(sentences)
        if error:
            raise InputError(error)
        return _notations(result, sentences)

    def _process(self, sentences: Sequence[Sentence]) -> tuple[str, str]:
        pipeline = self._udpipe.Pipeline(self._model, "conllu", *self._steps, "conllu")
        error = self._udpipe.ProcessingError()
        return pipeline.process(_conllu(sentences), error), error.message


class _Processed(msgspec.Struct):
    result: str


class UdpipeServer(Backend):
    """The service's method `process`. Without a `model`, the server takes its default."""

    layers = ("ud",)

    def __init__(self, name: str, url: str, model: str | None, seconds: float) -> None:
        super().__init__(name, seconds)
        self._url, self._model = ending_in(url, "/process"), model

    def exchange(
        self, product: str, sentences: Sequence[Sentence], given: Sequence[Mapping[str, Json]]
    ) -> bytes:
        # A step runs if its parameter is there, even empty. So `tokenizer` is left out.
        form = {"data": _conllu(sentences), "input": "conllu", "tagger": "", "parser": ""}
        form |= {"output": "conllu"} | ({"model": self._model} if self._model else {})
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        reply = post(self._url, urlencode(form).encode(), headers, self.seconds)
        if reply.status != HTTPStatus.OK:
            raise reply.refusal(quoted(reply.body.decode(errors="replace")))
        result = decode(reply.body, _Processed).result
        return msgspec.json.encode({"annotations": _notations(result, sentences)})


def _conllu(sentences: Sequence[Sentence]) -> str:
    blank = "\t_" * (_COLUMNS - 2)
    return "".join(
        "".join(
            f"{n}\t{' '.join(word.split()) or '_'}{blank}\n" for n, word in enumerate(s.words, 1)
        )
        + "\n"
        for s in sentences
    )


def _notations(conllu: str, sentences: Sequence[Sentence]) -> list[str]:
    """Only the analyses are taken, since the server may normalise the words."""
    blocks = [block.split("\n") for block in conllu.split("\n\n") if block.strip()]
    if len(blocks) != len(sentences):
        raise BackendError(f"returned {len(blocks)} sentences for {len(sentences)}")
    notations = []
    for sentence, lines in zip(sentences, blocks, strict=True):
        rows = (line.split("\t") for line in lines)
        words = [
            Word(
                row[2], row[3], row[4], row[5], int(row[6]) if row[6].isdecimal() else None, row[7]
            )
            for row in rows
            if len(row) == _COLUMNS and row[0].isdecimal()
        ]
        notations.append(ud_notation(sentence, words))
    return notations
