"""`annotator convert` and `annotator parse`: each reads one file and writes another."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

import click

from annotator.cli.files import (
    InputFiles,
    names_a_path,
    protect_inputs,
    write_collection,
    write_sentences,
)
from annotator.cli.options import (
    cores_option,
    input_options,
    layer_choices,
    layers_option,
    output_options,
    token_options,
)
from annotator.cli.terminal import Reporter, tell, with_progress
from annotator.cores import usable_cores
from annotator.plurals import count_of
from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.detection import read_items
from parser_backend.formats.losses import describe_losses, write_files, write_items
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.problem import InputError

if TYPE_CHECKING:
    from annotator.parsing import ParseTextRequest, Replaced
    from parser_backend.pipeline.parser import Parser

_TWEET_FORMATS = {"conll", "gfl-web"}
_SAMPLE_SIZE = 50
_MOST_THREADS = 4
_PROSE = ("text", "markdown")


@click.command()
@click.argument("file")
@output_options
@input_options
@token_options
def convert(
    file: str,
    to_format: str,
    output: Path | None,
    account: Output,
    inputs: InputFiles,
    token_style: str | None,
    language: str | None,
) -> None:
    """Write a file in another format.

    Text is cut into sentences and tokens if that format needs them. FILE may be - for standard
    input.
    """
    protect_inputs(output, file)
    with inputs.open(file) as source:
        run = _Conversion(source, inputs.format, to_format)
        needs_tokens = to_format not in (*_PROSE, "lines", "csv", "jsonl")
        is_prose = run.origin.name in _PROSE or any(item.running_text for item in run.sample)
        needs_sentences = is_prose and to_format not in _PROSE
        if needs_tokens or needs_sentences:
            from parser_backend.pipeline.parser import Parser

            style = token_style or run.likely_token_style
            run.items = Parser().segment(run.items, style, language or run.likely_language)
        run.finish(output, account)


@click.command()
@click.argument("file")
@output_options
@layers_option("those that the output format carries")
@layer_choices
@click.option("--keep", is_flag=True, help="Complete the annotation that is there.")
@click.option(
    "--model",
    type=click.Path(path_type=Path),
    help="A model's folder, or its name if trained here.",
)
@click.option(
    "--plugin",
    "plugins",
    metavar="NAME",
    multiple=True,
    help="An installed stage, to use on the layer that it provides. May be repeated.",
)
@input_options
@token_options
@cores_option
def parse(
    file: str,
    to_format: str,
    output: Path | None,
    account: Output,
    layers: list[str],
    options: dict[str, str],
    keep: bool,
    model: Path | None,
    plugins: tuple[str, ...],
    inputs: InputFiles,
    token_style: str | None,
    language: str | None,
) -> None:
    """Annotate a file with the parser.

    A file that has sentences and tokens keeps them, and its annotation is replaced. FILE may be -
    for standard input.
    """
    from annotator.parsing import ParseTextRequest, Replaced, parse_items, parse_items_in_processes
    from parser_backend.layers import in_usual_order
    from parser_backend.model.languages import MULTILINGUAL, MULTILINGUAL_MODEL
    from parser_backend.model.manifest import BUNDLED_MODEL
    from parser_backend.options import fitting_options
    from parser_backend.pipeline.parser import Parser
    from parser_backend.pipeline.stages import StagePlan

    folder = model and _folder_of(model)
    protect_inputs(output, file, str(folder or BUNDLED_MODEL), str(MULTILINGUAL_MODEL))
    parser = Parser(folder, min(usable_cores(), _MOST_THREADS), plugins)
    if not in_usual_order(parser.stages(language=language)):
        advice = "give --model or --plugin, or use `convert` for tokens without annotation"
        raise InputError(f"the model is not for the language `{language}`: {advice}")
    with inputs.open(file) as source:
        run = _Conversion(source, inputs.format, to_format)
        # A file that is completed, or goes back to its own format, keeps to its own choices.
        own = fitting_options(run.sample) if keep or run.origin is run.target else {}
        style = token_style or run.likely_token_style
        request = ParseTextRequest(layers or None, run.target, style, language, own | options, keep)
        if not language and (not model or parser.applies_to(MULTILINGUAL)):
            request = _in_likely_language(request, parser, run.likely_language, source.name)
        stages = parser.stages(language=request.language)
        run.replaced = Replaced()
        if plugins:  # Each copy of one would take memory that we cannot judge.
            run.items = parse_items(parser, run.items, request, run.replaced)
        else:
            run.items = parse_items_in_processes(parser, folder, run.items, request, run.replaced)
        running = {stage.name for stage in StagePlan(request.layers_for(parser), stages).stages}
        for idle in sorted(set(plugins) - running):
            tell(
                f"Warning: the plug-in `{idle}` is not run, since no layer to be written needs it."
            )
        run.finish(output, account)


def _in_likely_language(
    request: "ParseTextRequest", parser: "Parser", language: str, name: str
) -> "ParseTextRequest":
    """Go by the identified language, unless only the English model has what is asked for."""
    from parser_backend.model.languages import ENGLISH
    from parser_backend.model.model_card import language_name

    guessed = replace(request, language=language)
    if language == ENGLISH:
        return guessed
    if not guessed.can_be_parsed(parser):
        tell(f"{name}: warning: the model is for English, and this may not be English")
        return request
    tell(
        f"{name}: language: {language_name(language)} (`{language}`). `--language` overrules this."
    )
    return guessed


def _folder_of(model: Path) -> Path:
    if model.exists():
        return model
    from annotator.home import Home
    from annotator.store.models import model_folder

    trained = model_folder(Home.from_environment(), str(model))
    return trained if trained.is_dir() else model


class _Conversion:
    """One file on its way to another format. A command may change `items` before `finish`."""

    def __init__(self, source: Source, from_format: str | None, to_format: str) -> None:
        self.reporter = Reporter(source)
        self.origin, entries = read_items(source, from_format)
        self.target = get_format(to_format)
        items = self.reporter.usable(entries)
        self.sample = list(islice(items, _SAMPLE_SIZE))
        self.items: Iterable[Item] = chain(self.sample, items)
        self._given = 0
        self.replaced: Replaced | None = None

    @property
    def likely_language(self) -> str:
        from parser_backend.identification import guess_language

        return guess_language(item.sentence.text for item in self.sample)

    @property
    def likely_token_style(self) -> str:
        from parser_backend.genre import guess_token_style

        if {self.origin.name, self.target.name} & _TWEET_FORMATS:
            return "tweet"
        if self.target.name == "conllu":
            return "ud"
        return guess_token_style(item.sentence.text for item in self.sample)

    def finish(self, output: Path | None, account: Output) -> None:
        """Write the items, sum up, and exit with status 1 if there were errors."""
        items = self._reported()
        if output or not sys.stdout.isatty():
            items = with_progress(items, "Writing")
        if self.target.files and names_a_path(output):
            files = write_files(self.target, items, account)
            write_collection(
                files, output, lambda: self._sum_up(account), self.reporter.source.name
            )
        else:
            pieces = write_items(self.target, items, account)
            write_sentences(pieces, output, lambda: self._sum_up(account))
        if self.reporter.counts["error"]:
            sys.exit(1)

    def _sum_up(self, account: Output) -> int:
        errors, number = self.reporter.counts["error"], self._given - account.omitted_sentences
        trouble = f", with {count_of(errors, 'error')}" if errors else ""
        written = count_of(number, "sentence")
        tell(f"{written} from `{self.origin.name}` to `{self.target.name}`{trouble}.")
        if self.replaced and self.replaced.annotations:
            counts = (
                count_of(n, f"`{k}` annotation") for k, n in self.replaced.annotations.items()
            )
            tell(f"Replaced by predictions: {', '.join(counts)}. `--keep` would complete them.")
            for what, count in self.replaced.extras.items():
                tell(f"Left out with them: {what} ({count:,}).")
        if losses := describe_losses(account):
            tell(f"Left out, since `{self.target.name}` has no place for them: {losses}.")
        for caution in account.cautions:
            tell(f"Warning: {caution}.")
        return number

    def _reported(self) -> Iterator[Item]:
        for item in self.items:
            for problem in item.problems:
                self.reporter.report(problem)
            self.reporter.report_unreadable(item)
            self._given += 1
            yield item
