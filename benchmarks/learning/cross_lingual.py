"""A parser from Chinese to English AMR, trained on projected graphs alone.

The graphs are those of The Little Prince's training chapters, and the English parser's for NTREX's
news. Each dev or test sentence is parsed from raw Chinese, and scored against the English graph.
"""

import tarfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import click

from benchmarks.amr_parser import parse, smatch_tally, sub_scores, without_wiki
from benchmarks.figures import report
from benchmarks.learning.trials import shared_options, trial
from parser_backend.item import Item
from parser_backend.layers.amr.value import Amr
from parser_backend.parallel.alignment import align_words
from parser_backend.parallel.projection import project_item, target_tree
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.amr.sembanks import amr_of, read_sembank
from parser_backend.training.datasets.held_out import HeldOut
from parser_backend.training.devices import use_threads
from parser_backend.training.pivot import Sources
from parser_backend.training.plan import Plan

_CHINESE = "zh"

Translated = list[tuple[Item, Item]]


def little_prince(data: Path, split: str) -> Translated:
    lines = (data / "amr" / "little-prince-zh.tsv").read_text(encoding="utf-8").splitlines()
    chinese = dict(line.partition("\t")[::2] for line in lines)
    english = read_sembank(data, f"little-prince-{split}")
    return [(item, Item(Sentence(chinese[item.sentence.id or ""]))) for item in english]


def news(data: Path, limit: int | None) -> Translated:
    with tarfile.open(data / "parallel" / "ntrex.tar.xz") as archive:
        english, chinese = (
            [Item(Sentence(line.decode().strip())) for line in archive.extractfile(name) or ()]
            for name in ("newstest2019-src.eng.txt", "newstest2019-ref.zho-CN.txt")
        )
    return list(zip(parse(Parser(), english[:limit]), chinese[:limit], strict=True))


def projected(pairs: Translated) -> tuple[list[Item], Sources]:
    parser = Parser()
    sources = list(parser.segment(source for source, _ in pairs))
    targets = parser.segment((target for _, target in pairs), language=_CHINESE)
    sides = list(zip(sources, parser.annotate(targets, ["ud"], language=_CHINESE), strict=True))
    found = align_words((source.sentence, target.sentence) for source, target in sides)
    items, linked = [], {}
    for (source, target), links in zip(sides, found, strict=True):
        items.append(project_item(source, target, links, target_tree(target, parser, _CHINESE)))
        linked[target.sentence.words] = source.sentence.words, links
    return items, linked


def without_links(items: Iterable[Item]) -> Sequence[Amr]:
    return [Amr(tuple(map(without_wiki, amr_of(item).trees))) for item in items]


@click.command()
@shared_options
@click.option("--no-news", is_flag=True, help="Learn from The Little Prince alone.")
def main(data: Path, split: str, limit: int | None, threads: int | None, no_news: bool) -> None:
    use_threads(threads)
    unseen = [pair for name in ("dev", "test") for pair in little_prince(data, name)]
    held_out = HeldOut(target.sentence.text for _, target in unseen)
    pairs = little_prince(data, "train")[:limit] + ([] if no_news else news(data, limit))
    items, sources = projected(pairs)
    train, plan = held_out.without(items), Plan(("amr",), _CHINESE)
    measured = little_prince(data, split)[:limit]
    with trial(f"{len(train):,} projected graphs", plan, train, sources) as parser:
        found = without_links(parse(parser, [target for _, target in measured]))
    golds = without_links(source for source, _ in measured)
    click.echo(sub_scores(golds, found))
    score = smatch_tally(golds, found).f1 or 0
    report(f"Chinese Little Prince {split}, Smatch", score, "{:.1%}", at_least=0.55)


if __name__ == "__main__":
    main()
