"""What the formats that hold GFL have in common: spelled sentences, and a record per annotation."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from parser_backend.formats.base import NO_PLACE, UNREADABLE, Output
from parser_backend.item import Annotation, Item
from parser_backend.layers.gfl import LAYER
from parser_backend.layers.gfl.notation import MAX_LENGTH, read_script
from parser_backend.layers.gfl.spelling import WordLookup, spell, unspell
from parser_backend.layers.gfl.syntax import lex
from parser_backend.problem import LINE_BREAK
from parser_backend.sentence import Field, Json, Sentence

SPELLING = "sent"
"""The key under which an annotation keeps its file's spelling of the sentence, if it is unusual."""

RAW_TEXT = "raw text"
PREDICTED_BY = "predicted_by"

_OLDER_INDEX = re.compile(r"([^\W\d]+(?:['’][^\W\d]+)?)[-^.]([1-9])")


class GflRecord(NamedTuple):
    """A sentence with one of its annotations, or with none."""

    id: str | None
    item: Item
    annotation: Annotation | None
    shares_sentence: bool

    @property
    def sentence(self) -> Sentence:
        return self.item.sentence

    @property
    def notation(self) -> str:
        if self.annotation is None:
            return ""
        if self.annotation.text is not None:
            return self.annotation.text
        return LAYER.write(self.annotation.value, self.sentence)

    @property
    def model(self) -> str | None:
        """Who predicted the annotation, if it is a prediction."""
        annotation = self.annotation
        return (annotation.author or "a model") if annotation and annotation.predicted else None

    def author_in(self, format_name: str) -> str | None:
        """The person to name. An item that came in this format without a name is not given one."""
        annotation = self.annotation
        if annotation is None or annotation.predicted:
            return None
        came_without = self.sentence.origin == format_name and "user" not in annotation.metadata
        return None if came_without and not self.shares_sentence else annotation.author

    @property
    def fields(self) -> list[Field]:
        """The sentence's metadata, and its text if the words do not give that."""
        sentence = self.sentence
        if sentence.text == " ".join(sentence.words) or sentence.get(RAW_TEXT) is not None:
            return list(sentence.metadata)
        return [*sentence.metadata, Field(RAW_TEXT, sentence.text)]

    def spelled(self, *, older_indices: bool = False) -> str:
        """The words as they came in, if that still spells them, and else as GFL names them."""
        words = self.sentence.words
        kept = self.annotation.metadata.get(SPELLING) if self.annotation else None
        for spelled in (kept, " ".join(spell(words))):
            if isinstance(spelled, str) and read_words(split(spelled), older_indices) == words:
                return spelled
        return " ".join(f"{n}~1" if _OLDER_INDEX.fullmatch(n) else n for n in spell(words))


def records(items: Iterable[Item], output: Output) -> Iterator[GflRecord]:
    """A record for each GFL annotation. What is on other layers is counted as left out."""
    for number, item in enumerate(output.tokenised(items), 1):
        sentence, found = item.sentence, []
        for annotation in item.annotations:
            if annotation.layer != "gfl":
                output.omit(annotation, NO_PLACE)
            elif annotation.value or annotation.text:
                found.append(annotation)
            else:
                output.omit(annotation, UNREADABLE)
        name = sentence.id or (str(number) if output.add_ids else None)
        yield from (GflRecord(name, item, a, len(found) > 1) for a in found or (None,))


def split(spelled: str) -> list[str]:
    """A sentence's tokens. A no-break space parts them too, unless it stands alone as one."""
    chunks = re.findall(r"[^ \t\r\n]+", spelled)
    return [t for c in chunks for t in ([c] if re.fullmatch(r"\s+(~[0-9]+)?", c) else c.split())]


def read_words(names: Sequence[str], older_indices: bool = False) -> tuple[str, ...]:
    """The words without their indices and escapes.

    `it-1`, `it^1` and `it.1` are `older_indices` only in a series, and where `~` is not used.

    >>> read_words("it-1 is F-16 , it-2 is".split(), older_indices=True)
    ('it', 'is', 'F-16', ',', 'it', 'is')
    """
    words = tuple(map(unspell, names))
    if not older_indices or any(re.search(r".~[0-9]+$", name) for name in names):
        return words
    matches = [_OLDER_INDEX.fullmatch(word) for word in words]
    found = Counter((match[1], match[2]) for match in matches if match)
    series = {form for form, _ in found if found[form, "1"] == found[form, "2"] == 1}
    return tuple(m[1] if m and m[1] in series else w for w, m in zip(words, matches, strict=True))


def make_sentence(
    words: Sequence[str], name: str | None, fields: Mapping[str, Json], origin: str
) -> Sentence:
    """Build a sentence from a file's words and fields.

    The field `raw text` becomes the sentence's text, if the words spell it.
    """
    raw = fields.get(RAW_TEXT)
    text = " ".join(words)
    if isinstance(raw, str) and raw != text and "".join(raw.split()) == "".join(text.split()):
        text, fields = raw, {key: value for key, value in fields.items() if key != RAW_TEXT}
    metadata = tuple(Field(key, value) for key, value in fields.items())
    return replace(Sentence.from_forms(words, text), id=name, metadata=metadata, origin=origin)


def read_annotation(text: str, sentence: Sentence, spelled: str) -> Annotation:
    """An annotation that was typed for the sentence as the file `spelled` it."""
    respelled = _with_usual_indices(text, sentence.words, split(spelled))
    unusual = respelled == text and spelled != " ".join(spell(sentence.words))
    analysis = read_script(respelled, sentence).analysis
    return Annotation("gfl", analysis, respelled, metadata={SPELLING: spelled} if unusual else {})


def _with_usual_indices(text: str, words: Sequence[str], shown: Sequence[str]) -> str:
    """Renumber the text where its file did not count a word's occurrences from the left."""
    usual = WordLookup(words)
    if len(text) > MAX_LENGTH or all(usual.find(name) == (n,) for n, name in enumerate(shown)):
        return text
    lines = []
    for _, line, lexemes, _ in lex(text, WordLookup(words, shown)):
        for lexeme in reversed(lexemes):
            if len(lexeme.words) == 1 and usual.find(lexeme.text) != lexeme.words:
                line = line[: lexeme.start] + usual.names[lexeme.words[0]] + line[lexeme.end :]
        lines.append(line)
    return text if lines == LINE_BREAK.split(text) else "\n".join(lines)
