"""Where one tree ends and the next begins.

Indentation tells, so that a bracket too many or too few costs one tree and never cuts one short.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

BANNER = "*x*"
"""Starts each line of the notice at the top of the Penn Treebank's files."""

_SGML = re.compile(r"\s*(</?[A-Z]+(\s[^<>]*)?>([^<>()]*</[A-Z]+>)?\s*)+$|<\?xml\b")
_COMMENT_ENDS = {"/*": "*/", "/~*": "*~/", "<+": "+>"}

Lines = Iterable[tuple[int, str]]


@dataclass
class Block:
    """A tree's lines by their numbers, and the comments above it."""

    comments: list[str] = field(default_factory=list)
    lines: dict[int, str] = field(default_factory=dict)
    depth: int = 0

    @property
    def text(self) -> str:
        return "\n".join(self.lines.values())

    def ends_before(self, line: str, by_brackets: bool) -> bool:
        if not self.lines or not line.lstrip().startswith(("(", "#")):
            return False
        if by_brackets:
            return self.depth <= 0
        # A stray space before a tree is no indentation.
        slack = self.depth == 0
        return _indent(line) <= _indent(next(iter(self.lines.values()))) + slack


def is_remark(line: str) -> bool:
    return line.startswith(("#", BANNER))


def trees_only(lines: Lines) -> Iterator[tuple[int, str]]:
    """Without the Chinese Treebank's SGML, and CorpusSearch's comments, which quote sentences."""
    end = ""
    for number, line in lines:
        end = end or next((e for start, e in _COMMENT_ENDS.items() if line.startswith(start)), "")
        if end:
            end = "" if end in line else end
        elif not _SGML.match(line) and not line.startswith(("//", "%%", ";;")):
            yield number, line


def has_lost_indentation(lines: Lines) -> bool:
    """Whether trees run over several lines that all start at the margin, and are all closed."""
    depths = []
    for _, line in lines:
        if line.lstrip().startswith(("(", ")")):
            if _indent(line):
                return False
            depths.append(_depth(line))
    return sum(depths) == 0 and 3 * sum(map(bool, depths)) > len(depths)


def blocks(lines: Lines, by_brackets: bool = False) -> Iterator[Block]:
    block = Block()
    for number, line in lines:
        if not line.strip() or line.startswith(BANNER):
            continue
        if block.ends_before(line, by_brackets):
            yield block
            block = Block()
        if line.lstrip().startswith("#") and not block.lines:
            block.comments.append(line.strip())
        else:
            block.lines[number] = line
            block.depth += _depth(line)
    if block.lines:
        yield block


def _depth(line: str) -> int:
    return line.count("(") - line.count(")")


def _indent(line: str) -> int:
    return len(line.expandtabs()) - len(line.expandtabs().lstrip())
