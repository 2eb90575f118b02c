"""How well files of text are cut into sentences, in the shapes that people save them in."""

import shutil
import subprocess
import tarfile
import textwrap
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import click

from benchmarks.accuracy import raw_text
from benchmarks.figures import report
from benchmarks.options import data_option
from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.pipeline.parser import Parser
from parser_backend.training.datasets.files import paragraphs

QUICK = True

Paragraphs = list[list[str]]

_SPOKEN = ("conversation", "vlog")
_AS_TYPED = str.maketrans("’‘`‐−", "'''--")
"""groff sets these in its own way."""


def items_in(source: Source) -> list[Item]:
    return [item for item in read_items(source)[1] if isinstance(item, Item)]


def gum_documents(data: Path) -> Iterator[tuple[str, Paragraphs]]:
    """Those of the dev split. The rules were written on the training split."""
    with tarfile.open(data / "coref" / "gum.tar.xz") as archive:
        for member in archive:
            if "dev/" in member.name and (file := archive.extractfile(member)):
                treebank = items_in(Source(member.name, file.read()))
                yield member.name, [[each.text for each in group] for group in paragraphs(treebank)]


def as_lines(text: Paragraphs) -> str:
    return "\n".join(map(" ".join, text))


def as_wrapped(text: Paragraphs) -> str:
    return "\n\n".join(textwrap.fill(" ".join(paragraph), 72) for paragraph in text)


def as_pdf(text: Paragraphs) -> str:
    """Set with hyphens, ligatures, page numbers and a running head, and extracted again."""
    body = "".join(f".PP\n\\&{' '.join(paragraph)}\n" for paragraph in text)
    content = f".ds LH Harbour Review\n{body}".encode()
    for command in (["groff", "-k", "-ms", "-Tpdf"], ["pdftotext", "-raw", "-", "-"]):
        content = subprocess.run(command, input=content, capture_output=True, check=True).stdout
    return content.decode()


def score(name: str, found: Iterator[Item], gold: Sequence[str]) -> None:
    """A sentence counts only if its whole text is right."""
    texts = ([item.sentence.text for item in found], gold)
    a, b = (Counter(" ".join(s.translate(_AS_TYPED).split()) for s in each) for each in texts)
    report(f"{name}, {len(gold):,} sentences", 2 * (a & b).total() / (a + b).total(), "{:.1%}")


@click.command()
@data_option
def main(data: Path) -> None:
    """F1 of whole sentences. The figure for PDFs needs groff and pdftotext."""
    parser = Parser()

    def score_file(name: str, save: Callable[[Paragraphs], str], text: Paragraphs) -> None:
        found = parser.segment(items_in(Source(name, save(text).encode())))
        score(name, found, [sentence for paragraph in text for sentence in paragraph])

    path = next(data.glob("ud-ewt/en_ewt-ud-dev.conllu*"))
    ewt = items_in(Source(path.name, path))
    score("EWT dev", parser.segment(raw_text(ewt)), [item.sentence.text for item in ewt])
    written: Paragraphs = []
    said: list[str] = []
    for name, text in gum_documents(data):
        if any(genre in name for genre in _SPOKEN):
            said += (s.lower() for paragraph in text for s in paragraph if s[-1] in ".?!")
        else:
            written += text
    score_file("GUM, a paragraph on each line", as_lines, written)
    score_file("GUM, wrapped", as_wrapped, written)
    if shutil.which("groff") and shutil.which("pdftotext"):
        score_file("GUM, through a PDF", as_pdf, written)
    chat = [said[start : start + 4] for start in range(0, len(said), 4)]
    score_file("GUM's speech in lower case, four sentences on a line", as_lines, chat)


if __name__ == "__main__":
    main()
