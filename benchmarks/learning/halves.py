"""Half of each tweet's arcs, against all the arcs of half of the tweets.

Both start from an encoder that has seen no treebank, and take about the same number of steps.
"""

from pathlib import Path
from random import Random

import click

from benchmarks.learning.trials import report, shared_options, trial
from parser_backend.item import Annotation, Item
from parser_backend.layers.gfl.tree import from_attachments, to_tree
from parser_backend.training.datasets.english import read_tweebank
from parser_backend.training.devices import use_threads
from parser_backend.training.plan import Plan


def with_arcs(item: Item, share: float, random: Random) -> tuple[Item, int]:
    """With a random share of its arcs, and how many. Its nodes all stay, multiwords too."""
    tree = to_tree(item.annotations[0].value, item.sentence)
    arcs = [word for word, (head, label) in enumerate(tree) if head is not None and label != "MWE"]
    kept = int(share * len(arcs) + random.random())
    dropped = random.sample(arcs, len(arcs) - kept)
    said = {word: attachment for word, attachment in enumerate(tree) if word not in dropped}
    return Item(item.sentence, (Annotation("gfl", from_attachments(said, len(tree))),)), kept


@click.command()
@shared_options
@click.option("--epochs", type=click.IntRange(min=1), default=12, help="Over all the tweets.")
@click.option("--encoder", default="sentence-transformers/all-MiniLM-L6-v2")
def main(
    data: Path, split: str, limit: int | None, threads: int | None, epochs: int, encoder: str
) -> None:
    use_threads(threads)
    tweebank = read_tweebank(data)
    tweets, gold, random = tweebank.train[:limit], getattr(tweebank, split)[:limit], Random(0)
    conditions = {
        "Half of each tweet's arcs": (tweets, 0.5, epochs),
        "Half of the tweets": (random.sample(tweets, len(tweets) // 2), 1.0, 2 * epochs),
    }
    for name, (chosen, share, passes) in conditions.items():
        train, counts = zip(*(with_arcs(item, share, random) for item in chosen), strict=True)
        title = f"{name}, {sum(counts)} arcs in {len(train)} tweets"
        with trial(title, Plan(("gfl",), encoder=encoder, epochs=passes), train) as parser:
            report(parser, gold, "gfl", "f1")


if __name__ == "__main__":
    main()
