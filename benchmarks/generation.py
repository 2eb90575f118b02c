"""English from AMR: BLEU, faithfulness and speed. `python -m benchmarks.generation`."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from pathlib import Path

import click
from sacrebleu import corpus_bleu

from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.timing import cpu_seconds
from parser_backend.generation.generator import BUNDLED_TABLES, WEIGHTS, generate, load_decoder
from parser_backend.generation.tokens import as_text, tokenise
from parser_backend.layers.amr.lexical_cues import NEGATIVE_PREFIXES, PLACES, dates, numbers
from parser_backend.layers.amr.names import NamedEntity
from parser_backend.layers.amr.value import Amr, attributes, is_number, lemma_of
from parser_backend.model.manifest import read_table
from parser_backend.pipeline.parser import Parser
from parser_backend.training.generation.corpora import NEWS, PRINCE, Entry, read_splits

_TARGETS = {PRINCE: 22.0, NEWS: 30.0}
_DIGITS = re.compile(r"-?\d+(?:,\d{3})*(?:\.\d+)?")
_NEGATIONS = ("not", "no", "never", "without", "nothing", "none", "nor", "neither", "cannot")


def bleu(entries: Sequence[Entry], texts: Sequence[str], corpus: str) -> float:
    """By sacreBLEU, uncased. *The Little Prince* comes tokenised, and so is its output."""
    pairs = [(e.text, text) for e, text in zip(entries, texts, strict=True) if e.corpus == corpus]
    found = [" ".join(tokenise(text)) if corpus == PRINCE else text for _, text in pairs]
    references = [[reference for reference, _ in pairs]]
    return float(corpus_bleu(found, references, lowercase=True, force=True).score)


def reached(value: Amr, text: str) -> Iterator[tuple[str, bool]]:
    """Look for each negation, name and number in the bare sentence, not by its words' nodes."""
    keys = tokenise(text.lower())
    concepts = [lemma_of(node.concept) for node in value.instances.values()]
    negations = sum(key in _NEGATIONS or _has_negative_affix(key, concepts) for key in keys)
    negations -= sum(part in _NEGATIONS for concept in concepts for part in concept.split("-"))
    spelled = {Decimal(number) for _, number in numbers(keys)}
    spelled |= {Decimal(part) for _, date in dates(keys) for part in date.values()}
    spelled |= {Decimal(found.replace(",", "")) for found in _DIGITS.findall(text)}
    spelled |= {Decimal(-1)} if "last" in keys else set()
    for _, role, constant in attributes(value):
        if (role, constant) == (":polarity", "-"):
            yield "negations", (negations := negations - 1) >= 0
        elif is_number(constant):
            yield "numbers", Decimal(constant) in spelled
    places = [place.name for form, place in PLACES.items() if form in text]
    for entity in filter(None, map(NamedEntity.of, value.instances.values())):
        said = "".join(text.lower().split())
        yield "names", "".join(entity.name.lower().split()) in said or entity.name in places


def _has_negative_affix(key: str, concepts: Sequence[str]) -> bool:
    """Whether a word is a concept's own, apart from a negative prefix or `-less`."""
    if key.endswith(("less", "lessly")):
        return any(key.startswith(c[:3]) and not c.endswith("less") for c in concepts)
    rests = [key.removeprefix(prefix) for prefix in NEGATIVE_PREFIXES if key.startswith(prefix)]
    is_plain = any(concept.startswith(key[:4]) for concept in concepts)
    return not is_plain and any(rest.startswith(c[:3]) for rest in rests for c in concepts)


def report_faithfulness(entries: Sequence[Entry], texts: Sequence[str]) -> None:
    counts = Counter(
        outcome
        for e, text in zip(entries, texts, strict=True)
        for outcome in reached(e.value, text)
    )
    for kind in ("negations", "names", "numbers"):
        total = counts[kind, True] + counts[kind, False]
        share = counts[kind, True] / total
        report(
            f"Of {total:,} {kind}, those that reach the sentence", share, "{:.1%}", at_least=0.99
        )


def report_speed(entries: Sequence[Entry]) -> None:
    """Parse and generate by turns, on one thread, so that both meet the same machine."""
    parser, parsing, generating = Parser(threads=1), 0.0, 0.0
    chosen = [entry for entry in entries if 23 <= len(tokenise(entry.text)) <= 27][:61]
    for number, entry in enumerate(chosen):
        parse = cpu_seconds(partial(parser.parse, entry.text, ["amr"]))
        say = cpu_seconds(partial(generate, entry.value))
        if number:
            parsing, generating = parsing + parse, generating + say
    each = 1000 / (len(chosen) - 1)
    click.echo(f"25 words: parsing {parsing * each:.0f} ms, generating {generating * each:.0f} ms")
    report("Generating, against parsing to AMR", generating / parsing, "{:.2f} times", at_most=2)


@click.command()
@data_option
@click.option("--split", type=click.Choice(["dev", "test"]), default="test")
@click.option("--tables", type=Path, default=BUNDLED_TABLES)
def main(data: Path, split: str, tables: Path) -> None:
    entries = getattr(read_splits(data), split)
    values, decoder = [entry.value for entry in entries], load_decoder(tables)
    for tuner, weights in read_table(tables, WEIGHTS, dict[str, dict[str, float]]).items():
        texts = [as_text(generate(value, replace(decoder, weights=weights))) for value in values]
        is_shipped = weights == decoder.weights
        for corpus, target in _TARGETS.items():
            name, least = f"BLEU on {corpus} {split}, with {tuner}", target if is_shipped else None
            report(name, bleu(entries, texts, corpus), "{:.1f}", at_least=least)
        if is_shipped:
            report_faithfulness(entries, texts)
    report_speed([entry for entry in entries if entry.corpus == NEWS])
    size = sum(path.stat().st_size for path in tables.iterdir()) / 1e6
    report("The generator's tables", size, "{:.1f} MB", at_most=12)


if __name__ == "__main__":
    main()
