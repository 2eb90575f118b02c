"""Which format a file is in, told from its content."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile, islice, takewhile

from parser_backend.formats import FORMAT_NAMES, get_format, structure
from parser_backend.formats.base import Format
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.limits import excess_of_sentence
from parser_backend.problem import InputError, Place, Problem

_OPENING_LINES = 200
_LONGEST_PREAMBLE = 30
_FIRST_IN_A_TIE = ("conllup", "conllulex", "cupt", "iob")
"""Their files may have the comments and the numbering that mark CoNLL-U."""
_PLAIN = ("text", "lines", "tokens", "markdown")
_CONFIDENT = 0.5
"""A format that rates a file lower has seen only what prose may have too."""


def detect_format(source: Source) -> Format:
    """Raises InputError if the file is neither in a known format nor plain text.

    >>> detect_format(Source("posts", b"id;Text\\n7;Nice weather, for ducks")).name
    'csv'
    """
    if source.is_workbook:
        return get_format("csv")
    lines = dropwhile(lambda pair: not pair[1].strip(), source.lines())
    numbered = list(islice(lines, _OPENING_LINES))
    opening = [line if line.strip() else "" for _, line in numbered]
    names = ("csv", "jsonl") if source.text_column else FORMAT_NAMES
    formats = sorted(map(get_format, names), key=_place_in_a_tie)
    outer = structure.without_examples(opening)
    ratings = {each.name: each.sniff(opening if each.name in _PLAIN else outer) for each in formats}
    if not source.text_column:
        _drop_lookalikes(ratings, opening)
    best = max(ratings, key=ratings.__getitem__)
    if not source.text_column and (refusal := _refusal(opening, best, ratings[best])):
        line = numbered[refusal.at][0]
        raise InputError(f"{source.name}:{line}: this file {refusal.cause}")
    return get_format(best)


def _place_in_a_tie(format: Format) -> int:
    return (*_FIRST_IN_A_TIE, format.name).index(format.name)


def _drop_lookalikes(ratings: dict[str, float], opening: list[str]) -> None:
    """Prose may have a comma on every line or quote a file, and Markdown has underscores."""
    preamble = takewhile(lambda line: not line.lstrip().startswith("%"), opening)
    if sum(line[:1].isalpha() for line in preamble) > _LONGEST_PREAMBLE:
        del ratings["gfl"]
    if ratings["csv"] < _CONFIDENT and structure.has_commas_of_prose(opening):
        del ratings["csv"]
    if ratings["mwe"] < _CONFIDENT and ratings.get("markdown"):
        del ratings["mwe"]


def _refusal(opening: list[str], best: str, rating: float) -> structure.Refusal | None:
    """Other formats have PENMAN graphs, brackets or tags in them, so their marks count first."""
    if rating >= _CONFIDENT and best not in ("penman", "ptb", "iob", "csv"):
        return None
    if refusal := structure.known_format(opening) or structure.coreference_columns(opening):
        return refusal
    if best == "csv" and (refusal := structure.sentences_in_columns(opening)):
        return refusal
    if rating >= _CONFIDENT:
        return None
    return structure.other_than_prose(opening, may_be_a_table=best == "csv")


def read_items(
    source: Source, format_name: str | None = None
) -> tuple[Format, Iterator[Item | Problem]]:
    """The format, and the items with a problem in place of each that cannot be used."""
    format = get_format(format_name) if format_name else detect_format(source)
    if source.is_bundle:
        return format, _read_members(source, format)
    return format, _read(source, format)


def within_limits(entry: Item | Problem) -> Item | Problem:
    """A problem in place of a sentence that is too long."""
    if isinstance(entry, Item) and not entry.running_text:
        excess = excess_of_sentence(entry.sentence)
        return Problem("error", f"{excess}: split it", Place(entry.line or 1)) if excess else entry
    return entry


def _read(source: Source, format: Format) -> Iterator[Item | Problem]:
    return _with_warning(map(within_limits, format.read(source)), source.warning)


def _read_members(bundle: Source, format: Format) -> Iterator[Item | Problem]:
    """Problems name their member and its line. An item's `line` counts through the bundle."""
    before = 0
    for member in bundle.members():
        last = 0
        for entry in _read(member, format):
            if isinstance(entry, Problem):
                yield _in_member(entry, member)
            else:
                last = entry.line or last
                problems = tuple(_in_member(problem, member) for problem in entry.problems)
                yield replace(entry, line=before + last, problems=problems)
        before += sum(1 for _ in member.raw_lines())


def _in_member(problem: Problem, member: Source) -> Problem:
    line = f":{problem.place.line}" if problem.place else ""
    return replace(problem, message=f"{member.name}{line}: {problem.message}", place=None)


def _with_warning(
    items: Iterator[Item | Problem], warning: Problem | None
) -> Iterator[Item | Problem]:
    for item in items:
        if warning and isinstance(item, Item):
            item, warning = replace(item, problems=(warning, *item.problems)), None
        yield item
