"""The multilingual model on the test file of each treebank, from gold words and from text."""

from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from statistics import mean

import click

from benchmarks.accuracy import ud_scores
from benchmarks.figures import report
from benchmarks.options import data_option
from parser_backend.item import Item
from parser_backend.model.languages import MULTILINGUAL_MODEL
from parser_backend.model.manifest import write_table
from parser_backend.model.model_card import TEST_SCORES, TreebankScores
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence
from parser_backend.training.datasets import multilingual
from parser_backend.training.datasets.files import archived, read_corpus

_FIGURES = {
    "upos": ("UPOS from gold words", 93.5),
    "features": ("features from gold words", None),
    "lemmas": ("lemmas from gold words", None),
    "uas": ("UAS from gold words", 83),
    "las": ("LAS from gold words", 77),
    "words": ("words F1 from raw sentences", 96),
    "las_from_text": ("LAS from raw sentences", 72),
}


def treebanks(data: Path, split: str) -> Iterator[tuple[str, Sequence[Item]]]:
    """Give each treebank's test file, or the sentences that training held out."""
    if split == "dev":
        yield from (
            (each.name, each.dev) for each in multilingual.read(data) if each.name != "en_ewt"
        )
        return
    for source in archived(data / multilingual.ARCHIVE, "*-test.conllu"):
        yield PurePosixPath(source.name).name.partition("-ud-")[0], read_corpus(source, "conllu")


def score(parser: Parser, language: str, gold: Sequence[Item]) -> TreebankScores:
    parser = parser.for_language(language)
    parsed = list(parser.annotate((Item(item.sentence) for item in gold), ["ud"]))
    cut = list(parser.segment(Item(Sentence(item.sentence.text)) for item in gold))
    # A sentence that is cut as in the treebank need not be parsed a second time.
    same = [a.sentence.tokens == b.sentence.tokens for a, b in zip(parsed, cut, strict=True)]
    others = parser.annotate(
        [x for x, is_same in zip(cut, same, strict=True) if not is_same], ["ud"]
    )
    from_text = [x if is_same else next(others) for x, is_same in zip(parsed, same, strict=True)]
    first, second = ud_scores(gold, parsed), ud_scores(gold, from_text)
    shares = [first[metric] for metric in ("UPOS", "UFeats", "Lemmas", "UAS", "LAS")]
    shares += [second["Words"], second["LAS"]]
    return TreebankScores(language, *(round(100 * share, 2) for share in shares))


@click.command()
@data_option
@click.option("--split", type=click.Choice(["dev", "test"]), default="test", help="Tune on dev.")
@click.option("--model", type=Path, help="A multilingual model, in place of the bundled one.")
@click.option("--threads", type=int)
@click.option("--record", is_flag=True, help="Write the scores into the model, for the pages.")
def main(data: Path, split: str, model: Path | None, threads: int | None, record: bool) -> None:
    """Score the int8 model as users run it, with the official scorer."""
    if record and split != "test":
        raise click.UsageError("only test scores are recorded")
    parser, found = Parser(model, threads), {}
    click.echo(f"Treebank: {', '.join(_FIGURES)}")
    for name, gold in treebanks(data, split):
        found[name] = scores = score(parser, name.partition("_")[0], gold)
        click.echo(f"{name}: " + ", ".join(f"{getattr(scores, x):.1f}" for x in _FIGURES))
    for field, (title, target) in _FIGURES.items():
        average = mean(getattr(each, field) for each in found.values())
        report(f"Mean of {len(found)} treebanks, {title}", average, "{:.2f}", at_least=target)
    files = (path for path in (model or MULTILINGUAL_MODEL).rglob("*") if path.is_file())
    size = sum(path.stat().st_size for path in files) / 1e6
    report("The multilingual model's size", size, "{:.1f} MB", at_most=60)
    if record:
        write_table(model or MULTILINGUAL_MODEL, TEST_SCORES, found)


if __name__ == "__main__":
    main()
