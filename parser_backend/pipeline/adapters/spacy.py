"""A spaCy pipeline, by its package's name or its folder."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from parser_backend.pipeline.adapters.analyses import Word, entities_notation, ud_notation
from parser_backend.pipeline.adapters.clear_style import is_clear_style, to_ud
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_ASSIGNED = {"ud": {"token.dep", "token.pos", "token.tag"}, "entities": {"doc.ents"}}


class Model:
    def __init__(self, model: str) -> None:
        spacy, folder = import_module("spacy"), Path(model).expanduser()
        if not (folder / "config.cfg").is_file() and not spacy.util.is_package(model):
            advice = f"name its folder, or run `python -m spacy download {model}`"
            raise InputError(f"spaCy has no model `{model}`: {advice}")
        self._nlp = nlp = spacy.load(folder if (folder / "config.cfg").is_file() else model)
        assigned = {what for name in nlp.pipe_names for what in nlp.get_pipe_meta(name).assigns}
        self.layers = [layer for layer, needed in _ASSIGNED.items() if needed & assigned]
        self._is_clear_style = any(map(is_clear_style, nlp.pipe_labels.values()))

    def predict(self, layer: str, sentences: Sequence[Sentence]) -> list[str]:
        pairs = zip(sentences, self._nlp.pipe(map(self._document, sentences)), strict=True)
        if layer == "ud":
            return [ud_notation(sentence, self._words(document)) for sentence, document in pairs]
        return [
            entities_notation(sentence, ((e.start, e.end, e.label_) for e in document.ents))
            for sentence, document in pairs
        ]

    def _document(self, sentence: Sentence) -> Any:
        """Our words, marked as one sentence."""
        numbers = sentence.token_numbers
        ends_token = (
            own != following for own, following in zip(numbers, (*numbers[1:], -1), strict=True)
        )
        spaces = [
            ends and sentence.space_after(n) for n, ends in zip(numbers, ends_token, strict=True)
        ]
        starts = [number == 0 for number in range(len(numbers))]
        make = import_module("spacy.tokens").Doc
        return make(self._nlp.vocab, list(sentence.words), spaces, sent_starts=starts)

    def _words(self, document: Any) -> list[Word]:
        is_parsed = document.has_annotation("DEP")
        words = [
            Word(
                token.lemma_,
                "X" if token.pos_ == "SPACE" else token.pos_,
                token.tag_,
                str(token.morph),
                (0 if token.head.i == token.i else token.head.i + 1) if is_parsed else None,
                token.dep_,
            )
            for token in document
        ]
        people = ((span.start, span.end) for span in document.ents if span.label_ == "PERSON")
        return to_ud(words, people) if self._is_clear_style else words
