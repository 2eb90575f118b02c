"""Read PENMAN files."""

import re
from collections.abc import Iterator
from dataclasses import replace

from parser_backend.formats.conllu.comments import PREDICTED_BY
from parser_backend.formats.penman import chinese
from parser_backend.formats.penman.addresses import read_alignments
from parser_backend.formats.penman.blocks import Block, blocks
from parser_backend.formats.penman.comments import HEADER, REMARK, read_comment
from parser_backend.formats.penman.marks import alignment_mark
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.syntax import parse
from parser_backend.problem import InputError, Place, Problem
from parser_backend.sentence import Sentence

_OWN_COMMENT = re.compile(r"\s*#\s*::(id|snt|tok)\b")
_GRAPH = re.compile(r'\s*\(\s*[^\s"()/:~]+\s*/\s*[^\s()]')


def sniff(opening: list[str]) -> float:
    body = [line for line in opening if line.strip() and not line.lstrip().startswith("#")]
    starts_with_graph = bool(body and _GRAPH.match(body[0]))
    if any(map(_OWN_COMMENT.match, opening)):
        return 1.0 if not body or any(line.lstrip().startswith("(") for line in body) else 0.3
    graphlike = sum(line.lstrip()[0] in "(:)" for line in body)
    return 0.9 if starts_with_graph and graphlike > len(body) / 2 else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    for block in blocks(source.lines()):
        sentence = _sentence(block)
        if block.graph:
            yield _annotated(Item(sentence, line=block.start), block)
        elif sentence.text:
            yield Item(sentence, line=block.start)
        else:
            message = "these comments are passed over, since no sentence or graph follows them"
            yield Problem("warning", message, Place(block.start))


def _sentence(block: Block) -> Sentence:
    fields = [
        field._replace(key=HEADER) if field.key == REMARK and number < block.header else field
        for number, line in enumerate(block.comments)
        for field in read_comment(line)
    ]
    said = {key: str(value) for key, value, _ in reversed(fields) if value}
    sentence = Sentence(said.get("snt", ""))
    if "tok" in said:
        sentence = Sentence.from_forms(said["tok"].split(), said.get("snt"))
    elif words := chinese.words_of(said.get(chinese.WORD_IDS, "")):
        sentence = Sentence.from_forms(words, said.get("snt"))
    return replace(sentence, id=said.get("id"), metadata=tuple(fields), origin="penman")


def _annotated(item: Item, block: Block) -> Item:
    sentence, text = item.sentence, "\n".join(block.graph)
    if chinese.is_chinese(text, sentence):
        sentence = replace(sentence, metadata=(*sentence.metadata, chinese.original(text)))
        text = chinese.to_penman(text, len(sentence.words or sentence.text.split()))
    value, slips, _ = parse(text)
    value = None if slips else value
    model = sentence.get(PREDICTED_BY)
    fields = [field for field in sentence.metadata if not (model and field.key == PREDICTED_BY)]
    problems, is_inline = [], bool(value and value.is_aligned)
    if value and not is_inline and (comment := sentence.get("alignments")):
        try:
            value = read_alignments(str(comment), value)
            text = notation.realign(text, value)
        except InputError as error:
            problems.append(Problem("warning", f"{error}, so none is used", Place(block.start)))
    if value and (is_inline or any(field.key == "alignments" for field in fields)):
        fields.append(alignment_mark(value, is_inline))
    if value and value.is_aligned and not sentence.tokens:
        # Alignments count the words between spaces, so no tokeniser may decide otherwise.
        spaced = Sentence.from_forms(sentence.text.split(), sentence.text)
        sentence = replace(sentence, tokens=spaced.tokens)
    author = str(model) if model else None
    annotation = Annotation("amr", value, text, author, bool(model), line=block.graph_start)
    sentence = replace(sentence, metadata=tuple(fields))
    return replace(item, sentence=sentence, annotations=(annotation,), problems=tuple(problems))
