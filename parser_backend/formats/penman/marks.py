"""How a file gave its alignments. This is kept with the sentence, where it outlives any edit."""

from zlib import crc32

from parser_backend.layers.amr import notation
from parser_backend.layers.amr.value import Amr
from parser_backend.sentence import Field, Sentence

MARK = "penman_alignments"
"""The key of the metadata, which is never written to a PENMAN file."""

_INLINE, _IN_A_COMMENT = "inline", "comment"


def alignment_mark(value: Amr, is_inline: bool) -> Field:
    return Field(MARK, _INLINE if is_inline else _IN_A_COMMENT, _checksum(value))


def came_inline(sentence: Sentence) -> bool:
    return sentence.get(MARK) == _INLINE


def is_as_it_came(value: Amr, sentence: Sentence) -> bool:
    """Whether the comments on its alignments still speak of this graph."""
    return any(f.key == MARK and f.written == _checksum(value) for f in sentence.metadata)


def _checksum(value: Amr) -> str:
    return f"{crc32(notation.write(value, one_line=True).encode(errors='replace')):08x}"
