"""`annotator align` and `annotator project`: each reads a text and its translation."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from annotator.cli.files import InputFiles, protect_inputs, write_sentences, write_text
from annotator.cli.options import Command, input_options, layers_option, output_options, output_path
from annotator.cli.terminal import Reporter, tell, with_progress
from annotator.plurals import count_of
from parser_backend.formats import INPUT_FORMAT_NAMES, get_format
from parser_backend.formats.base import Output
from parser_backend.item import Item
from parser_backend.links import Links, write_links
from parser_backend.parallel.pairing import PAIRING_KEYS, pair_texts
from parser_backend.problem import InputError, Place, Problem
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.pipeline.parser import Parser

_BY_LINE = ("lines", "tokens")
_PLAIN = ("text", "markdown", "lines")
_SAMPLE_SIZE = 50


def _two_texts(command: Command) -> Command:
    options: list[Callable[[Command], Command]] = [
        click.argument("source"),
        click.argument("target"),
        click.option(
            "--by",
            type=click.Choice(PAIRING_KEYS),
            help="What pairs the sentences. By default, the first of these that both files have.",
        ),
        click.option(
            "--target-format",
            type=click.Choice(INPUT_FORMAT_NAMES),
            help="TARGET's format, if it is not detected or is not SOURCE's.",
        ),
        input_options,
    ]
    for option in reversed(options):
        command = option(command)
    return command


@click.command()
@_two_texts
@click.option("--language", metavar="CODE", help="TARGET's language, for cutting it into tokens.")
@click.option("--words", is_flag=True, help="Print both sentences' words too, with tabs between.")
@output_path
def align(
    source: str,
    target: str,
    by: str | None,
    target_format: str | None,
    inputs: InputFiles,
    language: str | None,
    words: bool,
    output: Path | None,
) -> None:
    """Print a line of i-j pairs for each sentence: word i of SOURCE translates word j of TARGET.

    Words are counted from 0. Plain text has a sentence on each line, and its words are what spaces
    part, unless its script has none or `--from lines` asks for it to be tokenised.
    """
    from parser_backend.pipeline.parser import Parser

    protect_inputs(output, source, target)
    parser, target_inputs = Parser(), inputs._replace(format=target_format or inputs.format)
    with (
        _read(source, inputs, parser, None, at_spaces=True) as ours,
        _read(target, target_inputs, parser, language, at_spaces=True) as theirs,
    ):
        lines = ["\t\t" * words] * len(theirs.items)
        for number, original, translated, links in _aligned(ours, theirs, by):
            shown = [_spaced(item.sentence) for item in (original, translated)] * words
            lines[number] = "\t".join([*shown, write_links(links)])
        write_text((f"{line}\n" for line in lines), output)
    sys.exit(_errors(ours, theirs) > 0)


@click.command()
@_two_texts
@click.option("--language", metavar="CODE", help="TARGET's language. Identified by default.")
@layers_option("all that SOURCE has and that can be projected")
@output_options
def project(
    source: str,
    target: str,
    by: str | None,
    target_format: str | None,
    inputs: InputFiles,
    language: str | None,
    layers: list[str],
    to_format: str,
    output: Path | None,
    account: Output,
) -> None:
    """Carry SOURCE's annotations onto TARGET, its translation, and mark them as predictions.

    Entities, supersenses, frames, AMR and your own schemes can be projected. What people have
    annotated in TARGET stays. `--from` is SOURCE's format.
    """
    from parser_backend.formats.losses import describe_losses, write_items
    from parser_backend.parallel.projection import PROJECTION, project_item, target_tree
    from parser_backend.pipeline.parser import Parser

    protect_inputs(output, source, target)
    parser = Parser()
    with (
        _read(source, inputs, parser, None) as ours,
        _read(target, inputs._replace(format=target_format), parser, language) as theirs,
    ):
        layers = _layers_to_project(ours, layers, to_format)
        if not language:
            tell(f"{theirs.name}: language: `{theirs.language}`. `--language` overrules this.")
        items = list(theirs.items)
        for number, original, item, links in _aligned(ours, theirs, by):
            tree = target_tree(item, parser, theirs.language)
            item = project_item(original, item, links, tree, layers)
            # With the source's id, the result can be paired with it again.
            named = replace(item.sentence, id=item.sentence.id or original.sentence.id)
            items[number] = replace(item, sentence=named)
    written = [item for item in items if item and item.sentence.text.strip()]

    def sum_up() -> int:
        made = Counter(a.layer for x in written for a in x.annotations if a.author == PROJECTION)
        counts = ", ".join(count_of(made[x], f"`{x}` annotation") for x in layers)
        tell(f"Projected onto {count_of(len(written), 'sentence')}: {counts}.")
        if losses := describe_losses(account):
            tell(f"Left out, since `{to_format}` has no place for them: {losses}.")
        for caution in account.cautions:
            tell(f"Warning: {caution}.")
        return len(written) - account.omitted_sentences

    write_sentences(write_items(get_format(to_format), written, account), output, sum_up)
    sys.exit(_errors(ours, theirs) > 0)


@dataclass(frozen=True)
class _Text:
    """A file's sentences, tokenised. None stands for one that could not be read."""

    items: Sequence[Item | None]
    language: str
    reporter: Reporter

    @property
    def name(self) -> str:
        return self.reporter.source.name

    @property
    def places(self) -> list[str]:
        lines = enumerate((item and item.line for item in self.items), 1)
        return [f"line {line:,}" if line else f"sentence {number:,}" for number, line in lines]


@contextmanager
def _read(
    file: str, inputs: InputFiles, parser: "Parser", language: str | None, at_spaces: bool = False
) -> Iterator[_Text]:
    from parser_backend.formats.detection import read_items
    from parser_backend.identification import guess_language
    from parser_backend.tokenising.learned import is_unspaced

    with inputs.open(file) as source:
        reporter = Reporter(source)
        origin, entries = read_items(source, inputs.format)
        is_plain = not inputs.format and origin.name in _PLAIN
        if is_plain:
            origin, entries = read_items(source, "lines")
        read = list(entries)
        for entry in read:
            for problem in (entry,) if isinstance(entry, Problem) else entry.problems:
                reporter.report(problem)
            if isinstance(entry, Item):
                reporter.report_unreadable(entry)
        sample = [x.sentence.text for x in read if isinstance(x, Item)][:_SAMPLE_SIZE]
        language = language or guess_language(sample)
        items = [x if isinstance(x, Item) else None for x in read if _takes_a_place(x)]
        if is_plain and at_spaces and not is_unspaced("".join(sample)):
            items = [x and replace(x, sentence=_cut_at_spaces(x.sentence)) for x in items]
        cut = parser.segment(filter(None, items), language=language)
        if any(item and item.running_text for item in items):
            items = list(cut)
        else:
            items = [item and next(cut) for item in items]
        if origin.name in _BY_LINE:
            items = list(_with_blank_lines(items))
        yield _Text(items, language, reporter)


def _takes_a_place(entry: Item | Problem) -> bool:
    return isinstance(entry, Item) or entry.severity == "error"


def _cut_at_spaces(sentence: Sentence) -> Sentence:
    return Sentence.from_forms(sentence.text.split(), sentence.text)


def _with_blank_lines(items: Sequence[Item | None]) -> Iterator[Item | None]:
    """Put back the blank lines that readers skip, so that the later ones keep their places."""
    line = 0
    for item in items:
        while (line := line + 1) < ((item and item.line) or 0):
            yield Item(Sentence(""), line=line)
        yield item


def _aligned(ours: _Text, theirs: _Text, by: str | None) -> Iterator[tuple[int, Item, Item, Links]]:
    """Yield each pair with its links, after its place in the translation."""
    from parser_backend.parallel.alignment import aligning
    from parser_backend.pipeline.stages import LONGEST_SENTENCE

    def left_out(fault: str) -> None:
        theirs.reporter.counts["error"] += 1
        tell(f"error: {fault}")

    source, target = ([x.sentence if x else None for x in side.items] for side in (ours, theirs))
    names, places = (ours.name, theirs.name), (ours.places, theirs.places)
    pairs = []
    for one, other in pair_texts(source, target, by, names, places, left_out).pairs:
        if (original := ours.items[one]) and (item := theirs.items[other]):
            pairs.append((other, original, item))
            for text, each in ((ours, original), (theirs, item)):
                if len(each.sentence.words) > LONGEST_SENTENCE:
                    cause = f"it has more than {LONGEST_SENTENCE:,} words, so split it"
                    place = Place(each.line) if each.line else None
                    text.reporter.report(Problem("error", f"this is not aligned: {cause}", place))
                    pairs.pop()
                    break
    sentences = ((original.sentence, item.sentence) for _, original, item in pairs)
    found = aligning(with_progress(sentences, "Aligning", len(pairs)))
    return ((*pair, links) for pair, links in zip(pairs, found, strict=True))


def _layers_to_project(source: _Text, wanted: Sequence[str], to_format: str) -> list[str]:
    from parser_backend.parallel.projection import can_be_projected

    present = dict.fromkeys(a.layer for item in source.items if item for a in item.annotations)
    for layer in wanted:
        if not can_be_projected(layer):
            raise InputError(f"the layer `{layer}` cannot be projected: it is about one language")
        if layer not in present:
            raise InputError(f"{source.name} has no annotation on the layer `{layer}`")
    layers = list(wanted or filter(can_be_projected, present))
    if not layers:
        raise InputError(
            f"{source.name} has no entities, supersenses, frames, AMR or own labels to project:"
            " `annotator parse` can add them to English"
        )
    if not any(map(get_format(to_format).carries, layers)):
        names = " or ".join(f"`{layer}`" for layer in layers)
        raise InputError(f"`{to_format}` has no place for {names}: `jsonl` holds every layer")
    return layers


def _spaced(sentence: Sentence) -> str:
    return " ".join("_".join(word.split()) for word in sentence.words)


def _errors(*texts: _Text) -> int:
    return sum(text.reporter.counts["error"] for text in texts)
