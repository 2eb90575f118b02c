"""One sentence on each line, with spaces between its tokens."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from parser_backend.formats.base import Format, Output
from parser_backend.formats.plain import bare_text, filled_lines
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.sentence import Sentence

# French sets a space before `?` and `!` in any case, so only commas and full stops tell.
_SET_APART = re.compile(r" (?:[.,]|n't|'s)(?!\S)")
_ATTACHED = re.compile(r"[^\W\d]{4}[.,!?](?!\S)|\w,\s")


def sniff(opening: list[str]) -> float:
    lines = [line for line in opening if line]
    apart = sum(bool(_SET_APART.search(line)) for line in lines)
    attached = sum(bool(_ATTACHED.search(line)) for line in lines)
    return 0.25 if apart >= len(lines) / 4 and apart > 5 * attached else 0.0


def read(source: Source) -> Iterator[Item]:
    for number, line in filled_lines(source):
        sentence = Sentence.from_forms(line.split())
        yield Item(Sentence(sentence.text, sentence.tokens, origin="tokens"), line=number)


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    """Write each sentence's words on a line. A multiword token is written as its words."""
    for item in items:
        text, sentence = bare_text(item, output, keeps_tokens=True), item.sentence
        output.left_out += Counter(
            {
                "multiword tokens": sum(bool(token.parts) for token in sentence.tokens),
                "spaces inside words": sum(len(word.split()) > 1 for word in sentence.words),
            }
        )
        words = ["_".join(word.split()) or "_" for word in sentence.words] or text.split()
        yield " ".join(words) + "\n"


FORMAT = Format(
    "tokens", "One tokenised sentence per line", ".txt", (), sniff, read, write, lacks=["spacing"]
)
