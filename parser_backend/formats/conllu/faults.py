"""Faults of a CoNLL-U file that lie outside its annotations, and do not cost a sentence."""

import unicodedata
from collections.abc import Iterator
from itertools import zip_longest

from parser_backend.formats.conllu.comments import read_comment
from parser_backend.formats.ledger import Ledger
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

Block = list[tuple[int, str]]
"""The lines of one sentence, with their numbers."""


def block_problems(sentence: Sentence, block: Block, ids: Ledger) -> Iterator[Problem]:
    """`ids` gathers the line at which each id was first seen."""
    if sentence.id is not None and (first := ids[sentence.id]):
        message = f"the sentence at line {first} has the id `{sentence.id}` too"
        yield Problem("error", message, _comment_place(block, "sent_id"))
    elif sentence.id is not None:
        ids[sentence.id] = block[0][0]
    text = "".join(sentence.text.split())
    spelled = "".join("".join([token.form for token in sentence.tokens]).split())
    if text != spelled:
        same = next(n for n, (a, b) in enumerate(zip_longest(text, spelled)) if a != b)
        said, found = _quoted(text[same:]), _quoted(spelled[same:])
        message = f"the text disagrees with the tokens: it has {said} where they have {found}"
        yield Problem("error", message, _comment_place(block, "text"))
    for number, line in block:
        if not line.isascii() and not unicodedata.is_normalized("NFC", line):
            message = "UD requires Unicode's normal form C, and this line is not in it"
            yield Problem("warning", message, Place(number))
            break


def _quoted(rest: str) -> str:
    return f"`{rest[:15]}`" if rest else "nothing"


def _comment_place(block: Block, key: str) -> Place:
    number, line = next((n, line) for n, line in block if read_comment(line.strip()).key == key)
    return Place(number, 1, len(line))
