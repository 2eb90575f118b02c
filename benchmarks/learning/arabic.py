"""Named entities in Arabic Wikipedia, from a multilingual encoder.

The eight articles that Mohit et al. (2012) developed on are the training data. Each of the four
topics has five more: two lose their annotations, one is for dev, and two are for the test.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random

import click

from benchmarks.learning.trials import report, shared_options, trial
from parser_backend.formats import get_format
from parser_backend.item import Annotation, Item
from parser_backend.layers.entities import CLASSES
from parser_backend.layers.spans.value import Group
from parser_backend.training.datasets.files import corpus_source
from parser_backend.training.datasets.held_out import HeldOut
from parser_backend.training.devices import use_threads
from parser_backend.training.plan import MULTILINGUAL_ENCODER, Plan

_ARTICLES = {
    "train": "Damascus Imam_Hussein_Shrine Atom Nuclear_Power Raul_Gonzales Real_Madrid Linux"
    " Solaris",
    "unlabelled": "Crusades Islamic_Golden_Age Enrico_Fermi Light Summer_Olympics2004"
    " Christiano_Ronaldo Computer Computer_Software",
    "dev": "Islamic_History Periodic_Table Football Internet",
    "test": "Ibn_Tolun_Mosque Ummaya_Mosque Physics Razi Portugal_football_team Soccer_Worldcup"
    " Richard_Stallman X_window_system",
}


def read_articles(data: Path, part: str) -> Iterator[Item]:
    """Each article has classes of its own beside the usual three, which all become `MIS`."""
    for name in _ARTICLES[part].split():
        for item in get_format("iob").read(corpus_source(data / "ner" / "aqmar" / f"{name}.txt")):
            if isinstance(item, Item) and (said := item.annotation("entities")):
                groups = tuple(Group(w, k if k in CLASSES else "MIS") for w, k in said.value)
                yield Item(item.sentence, (Annotation("entities", groups),))


def _some(items: Sequence[Item], limit: int | None) -> list[Item]:
    return Random(0).sample(items, min(limit or len(items), len(items)))


@click.command()
@shared_options
@click.option("--epochs", type=click.IntRange(min=1), default=4)
@click.option("--cost", type=float, default=2.0)
@click.option("--encoder", default=MULTILINGUAL_ENCODER)
def main(
    data: Path,
    split: str,
    limit: int | None,
    threads: int | None,
    epochs: int,
    cost: float,
    encoder: str,
) -> None:
    use_threads(threads)
    parts = {part: list(read_articles(data, part)) for part in _ARTICLES}
    held_out = parts["dev"] + parts["test"]
    banned = HeldOut(item.sentence.text for item in held_out)
    train, others = (_some(banned.without(parts[x]), limit) for x in ("train", "unlabelled"))
    gold, bare = _some(parts[split], limit), [Item(item.sentence) for item in others]
    click.echo(f"Sentences: {len(train)} annotated, {len(bare)} not, {len(gold)} in {split}")
    plain = Plan(("entities",), "ar", encoder=encoder, epochs=epochs)
    plans = {
        "Plain": plain,
        f"Recall cost {cost:g}": replace(plain, recall_cost=cost),
        f"Recall cost {cost:g}, self-trained": replace(plain, recall_cost=cost, self_train=True),
    }
    for title, plan in plans.items():
        with trial(title, plan, train + bare) as parser:
            report(parser, gold, "entities", "labelled", "unlabelled")


if __name__ == "__main__":
    main()
