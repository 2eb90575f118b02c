"""Whether the editor shows the faults that UD's validator finds: `python -m benchmarks.validator`.

Faults are planted in the treebanks of many languages. The reference is `udtools` with all its data,
run on each damaged treebank as a whole file.
"""

import io
import random
import tarfile
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from statistics import median

import click
from udtools import Validator

from benchmarks.figures import report
from benchmarks.options import data_option
from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.layers.ud.inventory import DEPRELS, FEATS, UPOS
from parser_backend.layers.ud.value import UdAnalysis, sort_features

QUICK = True

_OPENING_BYTES = 1 << 18


def treebanks(data: Path) -> Iterator[tuple[str, Source]]:
    """The start of each test file, with its language. Only EWT has enhanced graphs."""
    yield "en", Source("EWT", next((data / "ud-ewt").glob("*-test.conllu*")))
    with tarfile.open(data / "ud-many" / "treebanks.tar.xz", "r|xz") as archive:
        for member in archive:
            if member.name.endswith("-test.conllu") and (file := archive.extractfile(member)):
                opening = file.read(_OPENING_BYTES).rpartition(b"\n\n")[0] + b"\n\n"
                yield Path(member.name).name.partition("_")[0], Source(member.name, opening)


def with_fault(value: UdAnalysis, chance: random.Random) -> UdAnalysis:
    """Change one word in a way that leaves the analysis well-formed, and may break a rule."""
    rows = list(value.words)
    number = chance.randrange(len(rows))
    row, leaves = rows[number], set(range(1, len(rows) + 1)) - {row.head for row in rows}
    feature = chance.choice([*FEATS, "Mirative=Yes", "Case=Xyz"])
    name = feature.partition("=")[0]
    others = [item for item in row.feats.split("|") if item.partition("=")[0] != name]
    # `udtools` 0.2.9 breaks down on a root that is labelled `orphan`.
    relations = [name for name in DEPRELS if row.head or name != "orphan"]
    changes = [
        row._replace(upos=chance.choice(list(UPOS))),
        row._replace(upos="AUX"),
        row._replace(deprel=chance.choice(relations)),
        row._replace(deprel=chance.choice(["nsubj", "obj", "obl", "cop", "goeswith", "nmod:xyz"])),
        row._replace(feats=sort_features("|".join([*others, feature]))),
        row._replace(lemma=f"{row.lemma} x"),
    ]
    if number + 1 in leaves and row.head:
        head = chance.choice([n for n in range(1, len(rows) + 1) if n != number + 1])
        changes += [row._replace(head=head)] * 2
    if row.deps != "_":
        changes.append(row._replace(deps=f"{row.head}:{chance.choice(['root', 'obl:xyz'])}"))
    rows[number] = chance.choice(changes)
    return replace(value, words=tuple(rows))


@click.command()
@data_option
@click.option("--sentences", default=60, help="How many to damage in each treebank.")
def main(data: Path, sentences: int) -> None:
    layer, conllu, chance = get_layer("ud"), get_format("conllu"), random.Random(0)
    reference = Validator(level=5, output=None)
    wanted, shown = Counter[tuple[str, str, str]](), Counter[tuple[str, str, str]]()
    seconds = []
    for language, source in treebanks(data):
        items = islice((each for each in conllu.read(source) if isinstance(each, Item)), sentences)
        damaged = [
            Item(item.sentence, (Annotation("ud", with_fault(item.annotations[0].value, chance)),))
            for item in items
        ]
        reference.lang = language
        file = io.StringIO("".join(conllu.write(damaged, Output())))
        for each in reference.validate_file_handle(file).error_tracker:
            wanted[source.name, each.sentid, each.testid] += each.is_error() and each.level > 2
        for item in damaged:
            text, started = layer.write(item.annotations[0].value, item.sentence), time.monotonic()
            problems = layer.review(text, item.sentence, Conventions(language)).problems
            seconds.append(time.monotonic() - started)
            for problem in problems:
                if (rule := problem.rule) and rule.is_error and rule.level > 2 and problem.place:
                    shown[source.name, str(item.sentence.id), rule.name] += 1
    rules = {rule for _, _, rule in +wanted}
    click.echo(f"{len(seconds):,} sentences: {wanted.total():,} errors of {len(rules)} rules")
    for key in [*(wanted - shown), *(shown - wanted)][:20]:
        click.echo(f"{key}: {wanted[key]} found, {shown[key]} shown")
    share = (wanted & shown).total() / wanted.total()
    report("The validator's errors of levels 3 to 5 shown in place", share, "{:.2%}", at_least=1)
    report("Errors shown that it does not find", (shown - wanted).total(), "{:.0f}", at_most=0)
    report("Reading, checking and validating, median", 1000 * median(seconds), "{:.1f} ms")


if __name__ == "__main__":
    main()
