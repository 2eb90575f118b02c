"""A PENMAN file cut into items, so that a broken graph costs no other."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from parser_backend.layers.amr.spelling import STRING

_STRING_OR_COMMENT = re.compile(rf"{STRING}|(?<![^\s()])#.*")
_METADATA = re.compile(r"\s*#+\s*::")
_SENTENCE = re.compile(r"\s*#.*?::(snt|tok)(\s|$)")


@dataclass
class Block:
    """`header` counts the comments that a blank line parts from the rest."""

    start: int = 0
    comments: list[str] = field(default_factory=list)
    header: int = 0
    graph_start: int = 0
    graph: list[str] = field(default_factory=list)
    depth: int = 0

    def add_comment(self, number: int, line: str) -> None:
        self.start = self.start if len(self.comments) > self.header else number
        self.comments.append(line)

    def add_to_graph(self, number: int, line: str) -> None:
        self.start, self.graph_start = self.start or number, self.graph_start or number
        self.graph.append(line)
        bare = _STRING_OR_COMMENT.sub("", line)
        self.depth += bare.count("(") - bare.count(")")


def blocks(lines: Iterable[tuple[int, str]]) -> Iterator[Block]:
    """Where blank lines are missing or doubled, the brackets and the comments tell."""
    block = Block()
    held: list[tuple[int, str]] = []  # Blank lines and remarks, which the next line assigns.
    for number, line in lines:
        held.append((number, line))
        if not line.strip() or (_is_comment(line) and not _METADATA.match(line)):
            continue
        if _starts_another(block, line, parted=any(not text.strip() for _, text in held)):
            yield block
            block = Block()
        _extend(block, held)
        held = []
    if remarks := [(number, line) for number, line in held if line.strip()]:
        _extend(block, remarks)
    if block.start:
        yield block


def _starts_another(block: Block, line: str, parted: bool) -> bool:
    if not block.graph:
        is_complete = any(map(_SENTENCE.match, block.comments[block.header :]))
        return is_complete and parted and _is_comment(line) and _repeats_a_key(block, line)
    if _is_comment(line):
        return True
    if not line.lstrip().startswith("("):
        return False
    awaits_value = block.graph[-1].split()[-1].startswith(":")
    return block.depth <= 0 or (parted and not awaits_value)


def _repeats_a_key(block: Block, line: str) -> bool:
    key = line.partition("::")[2].partition(" ")[0]
    return key == "id" or any(f"::{key} " in comment for comment in block.comments)


def _extend(block: Block, lines: list[tuple[int, str]]) -> None:
    for number, line in lines:
        if block.graph or (line.strip() and not _is_comment(line)):
            block.add_to_graph(number, line)
        elif line.strip():
            block.add_comment(number, line)
        elif not any(map(_METADATA.match, block.comments)):
            block.header = len(block.comments)


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#")
