"""A look at the start of a file before anything is written."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from parser_backend.formats import get_format
from parser_backend.formats.base import Format, Roles
from parser_backend.formats.detection import detect_format, read_items
from parser_backend.formats.source import Source
from parser_backend.genre import guess_token_style
from parser_backend.identification import guess_language
from parser_backend.item import Item
from parser_backend.layers import default_layers
from parser_backend.model.languages import primary
from parser_backend.problem import InputError, Problem

SAMPLE_SIZE = 200


@dataclass(frozen=True)
class FilePreview:
    """A file's format and first items. `whole` says whether they are all of the file."""

    format: Format
    sample: list[Item]
    problems: list[Problem]
    whole: bool

    @property
    def layers(self) -> list[str]:
        """The layers that the file brings, commonest first."""
        counts = Counter(a.layer for item in self.sample for a in item.annotations)
        return [layer for layer, _ in counts.most_common()]

    @property
    def fields(self) -> list[str]:
        """The names of its metadata, such as a table's other columns."""
        fields = (field for item in self.sample for field in item.sentence.metadata)
        return list(dict.fromkeys(each.key for each in fields if each.key and not each.is_source))

    @property
    def states_splits(self) -> bool:
        return "split" in map(str.lower, self.fields)

    @property
    def language(self) -> str:
        first = self.sample[0].sentence
        if first.origin == "flex" and isinstance(stated := first.get("language"), str):
            return primary(stated)
        return guess_language(item.sentence.text for item in self.sample)

    @property
    def token_style(self) -> str:
        if self.sample[0].running_text:
            return "ud"
        return guess_token_style(item.sentence.text for item in self.sample)


def preview_file(source: Source, format_name: str | None = None) -> FilePreview:
    """Read the start of a file. Raises InputError if it has nothing to import."""
    file_format, entries = read_items(source, format_name)
    problems: list[Problem] = []
    sample: list[Item] = []
    for entry in entries:
        if isinstance(entry, Problem):
            problems.append(entry)
            continue
        sample.append(entry)
        problems.extend(entry.problems)
        if len(sample) == SAMPLE_SIZE:
            break
    if not sample:
        raise nothing_readable(source, file_format, problems)
    return FilePreview(file_format, sample, problems, whole=not list(islice(entries, 1)))


def roles_in(source: Source, format_name: str | None) -> Roles | None:
    """What a file's columns or tiers are read as, if it has any and they can be found."""
    try:
        file_format = get_format(format_name) if format_name else detect_format(source)
        return file_format.roles(source) if file_format.roles else None
    except InputError:
        return None


def layers_in(files: Sequence[FilePreview]) -> list[str]:
    return list(dict.fromkeys(layer for file in files for layer in file.layers))


def suggested_layers(token_style: str, is_parsed: bool) -> list[str]:
    """The layers to offer for text that brings none. UD, which most people know, comes first.

    >>> suggested_layers("ud", is_parsed=True), suggested_layers("ud", is_parsed=False)
    (['ud', 'gfl', 'frames', 'amr'], ['ud'])
    """
    return list(dict.fromkeys(["ud", *(default_layers(token_style) if is_parsed else ())]))


def nothing_readable(source: Source, file_format: Format, problems: list[Problem]) -> InputError:
    causes = "".join(f"\n{problem.describe(source.name)}" for problem in problems[:5])
    return InputError(f"{source.name}: nothing in it can be read as {file_format.name}{causes}")
