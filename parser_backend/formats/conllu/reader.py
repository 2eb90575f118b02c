"""Reading CoNLL-U.

Trailing spaces, extra blank lines and spaces for tabs are accepted. A sentence with a malformed
line or an ID out of sequence is reported and skipped. One that is blank from LEMMA to DEPS has no
annotation: its MISC cells are kept as the metadata `MISC`, and written back.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from itertools import zip_longest

from parser_backend.formats.id_index import IdIndex
from parser_backend.formats.metadata import PREDICTED_BY, read_comment
from parser_backend.formats.source import Source
from parser_backend.glosses import LOOSE_MISC
from parser_backend.item import Annotation, Item
from parser_backend.layers.ud import notation
from parser_backend.layers.ud.notation import TokenLine, cut_lines, misnumbering
from parser_backend.layers.ud.value import BLANK, empty, has_space
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Field, Sentence

Block = list[tuple[int, str]]
"""The lines of one sentence, with their numbers."""


def _block_problems(sentence: Sentence, block: Block, ids: IdIndex) -> Iterator[Problem]:
    """Check a sentence for a repeated id, a text that its tokens do not spell, and non-NFC lines.

    `ids` gathers the line at which each id was first seen.
    """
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


_FIRST_LINE = re.compile(r"\s*(1|1-[0-9]+|0\.1)\s")
_NUMBER = re.compile(r"([0-9]{1,9})(\S*)")
_OWN_COMMENT = re.compile(r"#\s*(sent_id|text)\s*=")


def sniff(opening: list[str]) -> float:
    body = [line for line in opening if line.strip() and not line.startswith("#")]
    lines, _ = cut_lines(enumerate(body))
    headed = [line for line in lines if re.fullmatch(r"_|[0-9]+", line.cells[6])]
    if len(body) > 1 and not lines:
        return 0.0
    if any(map(_OWN_COMMENT.match, opening)) and (not body or any(map(_FIRST_LINE.match, body))):
        return 1.0
    return 0.8 if len(headed) > len(body) / 2 else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    with closing(IdIndex()) as ids:
        for block in _blocks(source.raw_lines()):
            item = _item(block)
            if isinstance(item, Item) and (found := [*_block_problems(item.sentence, block, ids)]):
                item = replace(item, problems=tuple(found))
            yield item


def _blocks(lines: Iterable[tuple[int, str]]) -> Iterator[Block]:
    """Each sentence's lines. Where blank lines are missing or doubled, the IDs tell."""
    block: Block = []
    has_words = parted = False
    for number, line in lines:
        if not line.strip():
            parted = has_words
            continue
        is_own_comment = line[0] == "#" and _OWN_COMMENT.match(line)
        if has_words and (is_own_comment or (parted and not _continues(block, line))):
            end = len(block)
            while _is_comment(block[end - 1][1]):
                end -= 1
            yield block[:end]
            block, has_words = block[end:], False
        block.append((number, line))
        has_words, parted = has_words or not _is_comment(line), False
    if block:
        yield block


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")


def _continues(block: Block, line: str) -> bool:
    """Whether `line` bears the number that is due after the block's last."""
    last, following = _NUMBER.match(block[-1][1]), _NUMBER.match(line)
    if not last or not following:
        return False
    same_word = last[2].startswith("-") or following[2].startswith(".")
    return following[0] != "0.1" and int(following[1]) == int(last[1]) + (not same_word)


def _item(block: Block) -> Item | Problem:
    start = next((n for n, (_, text) in enumerate(block) if not _is_comment(text)), None)
    if start is None:
        return Problem("error", "these comments have no sentence after them", Place(block[0][0]))
    body = block[start:]
    lines, problems = cut_lines(body)
    if problem := problems[0] if problems else misnumbering(lines):
        return problem
    if not any(line.kind == "word" for line in lines):
        return Problem("error", "this sentence has empty nodes but no words", Place(body[0][0]))
    # A comment may validly end in spaces. If the words' lines do too, they were left by accident.
    padded = not {text[-1] for _, text in body}.isdisjoint(" \t")
    comments = [
        read_comment(text.strip() if padded or _OWN_COMMENT.match(text) else text.lstrip())
        for _, text in block[:start]
    ]
    sentence = _sentence(lines, comments)
    if all(line.kind != "empty" and set(line.cells[2:-1]) == {BLANK} for line in lines):
        return Item(_with_loose_misc(sentence, lines), line=block[0][0])
    annotation = _annotation(sentence, lines)
    if annotation.predicted and sentence.metadata[-1] == Field(PREDICTED_BY, annotation.author):
        sentence = replace(sentence, metadata=sentence.metadata[:-1])
    return Item(sentence, (annotation,), line=block[0][0])


def _sentence(lines: list[TokenLine], comments: list[Field]) -> Sentence:
    surface: list[TokenLine] = []
    parts: dict[int, tuple[str, ...]] = {}
    for line in lines:
        if line.kind == "empty":
            continue
        if line.kind == "word" and surface and line.first <= surface[-1].second:
            parts[len(surface) - 1] = (*parts.get(len(surface) - 1, ()), line.form)
        else:
            surface.append(line)
    said = {key: str(value) for key, value, _ in reversed(comments) if value}
    spaced = (line.form + " " * has_space(line.cells[-1]) for line in surface)
    text = said.get("text") or "".join(spaced).rstrip()
    tokens = Sentence.from_forms([line.cells[1] for line in surface], text, parts).tokens
    return Sentence(text, tokens, said.get("sent_id"), tuple(comments), "conllu")


def _with_loose_misc(sentence: Sentence, lines: list[TokenLine]) -> Sentence:
    blank = notation.entries(empty(sentence), sentence)
    loose = {
        f"{entry.id} {entry.form}": line.cells[-1]
        for line, entry in zip(lines, blank, strict=True)
        if line.cells[-1] not in (BLANK, entry.row.misc)
    }
    return sentence.with_field(LOOSE_MISC, loose) if loose else sentence


def _annotation(sentence: Sentence, lines: list[TokenLine]) -> Annotation:
    model = sentence.get(PREDICTED_BY)
    first, last = lines[0].number, lines[-1].number
    # Blank lines among the words stay, so that a problem's line is the file's.
    typed = [""] * (last - first + 1)
    for line in lines:
        typed[line.number - first] = line.text
    cells = [line.cells for line in lines]
    return Annotation(
        "ud",
        None if notation.unreadable_heads(lines) else notation.interpret(cells, sentence),
        "\n".join(typed),
        author=str(model) if model else None,
        predicted=bool(model),
        line=first,
    )
