"""How often the language of a sentence, and of ten in a row, is named rightly."""

from collections import Counter
from pathlib import Path
from statistics import mean

import click

from benchmarks.figures import report
from benchmarks.languages import treebanks
from benchmarks.options import data_option
from parser_backend.identification import guess_language
from parser_backend.training.datasets.english import read_ewt

QUICK = True

_SENTENCES = 50


@click.command()
@data_option
@click.option("--split", type=click.Choice(["dev", "test"]), default="test", help="Tune on dev.")
def main(data: Path, split: str) -> None:
    others = [
        (name.partition("_")[0], [item.sentence.text for item in items[:_SENTENCES]])
        for name, items in treebanks(data, split)
    ]
    english = [("en", [item.sentence.text for item in read_ewt(data, split)])]
    for title, corpora in (("EWT", english), ("other treebanks", others)):
        for size, unit in ((1, "One sentence"), (10, "Ten sentences")):
            guesses = [
                (language, guess_language(texts[start : start + size]))
                for language, texts in corpora
                for start in range(0, len(texts) - size + 1, size)
            ]
            report(f"{unit} of {title}, identified", mean(a == b for a, b in guesses), "{:.1%}")
            errors = Counter(f"{a} as {b}" for a, b in guesses if a != b).most_common(6)
            click.echo("  " + ", ".join(f"{error} {count}" for error, count in errors))


if __name__ == "__main__":
    main()
