"""What the formats that hold no annotation have in common."""

from collections import Counter
from collections.abc import Iterator

from parser_backend.formats.base import Output
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.sentence import Field, Sentence


def filled_lines(source: Source) -> Iterator[tuple[int, str]]:
    return ((number, line.strip()) for number, line in source.lines() if line.strip())


def further_metadata(sentence: Sentence) -> list[Field]:
    """The metadata, less the CoNLL-U comments that only repeat the id and the text."""
    repeated = ("sent_id", "text") if sentence.origin == "conllu" else ()
    return [field for field in sentence.metadata if field.key not in repeated]


def bare_text(item: Item, output: Output, keeps_tokens: bool = False) -> str:
    """The item's text on one line, with all the rest counted as left out."""
    sentence = item.sentence
    output.choose(item, None)
    output.left_out += Counter(
        {
            "sentence ids": sentence.id is not None,
            "metadata entries": len(further_metadata(sentence)),
            "tokenisations": bool(sentence.tokens) and not keeps_tokens,
            "line breaks inside sentences": sentence.text.count("\n"),
        }
    )
    return sentence.text.replace("\r", "\n").replace("\n", " ")
