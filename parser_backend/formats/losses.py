"""Writing items with a full account: what a writer leaves out, and what its format cannot say."""

from collections.abc import Container, Iterable, Iterator

from parser_backend.formats import OUTPUT_FORMAT_NAMES, get_format
from parser_backend.formats.base import Format, Output
from parser_backend.formats.conll import has_further_columns
from parser_backend.formats.metadata import record_in
from parser_backend.item import Item
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence


def write_items(file_format: Format, items: Iterable[Item], output: Output) -> Iterator[str]:
    """Write items piece by piece. `output` counts the losses once all the pieces are read."""
    return file_format.write(_counted(file_format, items, output), output)


def write_files(
    file_format: Format, items: Iterable[Item], output: Output
) -> Iterator[tuple[str, str]]:
    """As `write_items`, for a format of several files. Yields each one's path and text."""
    if not file_format.files:
        raise InputError(f"`{file_format.name}` is written as one file")
    return file_format.files(_counted(file_format, items, output), output)


def _counted(file_format: Format, items: Iterable[Item], output: Output) -> Iterator[Item]:
    for item in items:
        output.left_out.update(_lacking(item.sentence, file_format, output))
        output.left_out.update(_unread(item.sentence, file_format))
        yield item


def describe_losses(output: Output) -> str:
    return "; ".join(f"{phrase} ({count:,})" for phrase, count in (+output.left_out).items())


def lost_by_replacing(item: Item, layers: Container[str]) -> Iterator[str]:
    """Name the details of an item's file that are lost with its annotations on `layers`."""
    staying = [annotation for annotation in item.annotations if annotation.layer not in layers]
    if has_further_columns(item.annotations) and not has_further_columns(staying):
        yield "sentences' further columns and comments from `conll`"


def _lacking(sentence: Sentence, file_format: Format, output: Output) -> Iterator[str]:
    lacks, is_native = file_format.lacks, sentence.origin == file_format.name
    if not lacks or not sentence.tokens:
        return
    fused = [token for token in sentence.tokens if token.parts]
    if "multiword tokens" in lacks:
        yield from ("multiword tokens" for _ in fused)
    has_text = is_native and sentence.get("text")
    if "spacing" in lacks and not has_text and sentence.text != " ".join(sentence.words):
        yield "sentences' own spacing"
    if "ids" in lacks and sentence.id is not None and not is_native and not output.add_ids:
        yield "sentence ids"


def _unread(sentence: Sentence, file_format: Format) -> Iterator[str]:
    """Name what a sentence's original record holds and this format cannot.

    Only their own format, and `jsonl`, keep the records that a sentence came with.
    """
    for name, record in filter(None, map(record_in, sentence.metadata)):
        if file_format.name not in (name, "jsonl") and name in OUTPUT_FORMAT_NAMES:
            yield from (f"{what} from `{name}`" for what in get_format(name).unread(record))
