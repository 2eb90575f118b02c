"""A sentence on each line in the inline `_` and `~` notation, perhaps after its id and a tab.

In STREUSLE's `.vis` files, each unit has a label: `gave_ it|PRON _up|V.VPC.full-v.social`.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from parser_backend.formats.base import EMPTY, WORDS_ONLY, Format, Output
from parser_backend.formats.metadata import (
    DRAFTS,
    is_mark,
    marked,
    marks_for,
    one_line,
    original_field,
    originals_of,
    read_comment,
    write_comment,
)
from parser_backend.formats.plain import filled_lines
from parser_backend.formats.source import Source
from parser_backend.formats.streusle import (
    LAYERS,
    VERBAL,
    Lexis,
    Original,
    Unit,
    count_unfit,
    known_categories,
    lexical_categories,
    syntax_of,
    values_to_write,
    writable,
)
from parser_backend.item import Annotation, Item
from parser_backend.layers.mwe.notation import Inline, inlinable, write_inline
from parser_backend.layers.mwe.value import VERBAL_CATEGORIES, from_links, is_weak
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Field, Sentence

NAME = "mwe"

_MARK = re.compile(
    r"(?<!\s)\s+(# (?:\w+_predicted_by|unannotated|draft_layers) = .+?)(?=(?<!\s)\s+# |\Z)"
)
_ID = re.compile(r"[A-Za-z]\w*[-.][\w.-]*\d(?= )")
_LABELLED = re.compile(r"[^\s|]\|(?:[A-Z]+(?:\.\w+)*-[nvp]\.[A-Za-z]|PUNCT\b|V\.[A-Z])")
_LINKED = re.compile(
    r"(?<!\S)(?!\w[_~]\w(?!\w))"
    r"[^\W\d_]+(?:[_~](?![A-Z$]+\b)[^\W\d_]+(?![^\s_~|])|[_~] .+ [_~]\w)(?!.*\t)"
)
"""Words that are linked in a line's last cell, since an id may have `_` too. `x_x` is a face."""
_GAP_OR_LONE_MARK = re.compile(r"\w[_~] .+ [_~]\w| [.,!?](?!\S)")
_UNTOKENISED = re.compile(r"[^\W\d_]{4}[.,!?](?!\S)|\w\(|[@#]\w|://")


def sniff(opening: list[str]) -> float:
    """Rate a file as inline multiword expressions.

    Without labels, only tokenised text is told from posts and code, which have `_` too.
    """
    lines = [line for line in opening if line]

    def share(pattern: re.Pattern[str]) -> float:
        return sum(bool(pattern.search(line)) for line in lines) / (len(lines) or 1)

    if share(_LABELLED) > 0.5 or share(_MARK) > 0.5:
        return 0.9
    # One word with an underscore may be a name such as `my_file`.
    is_telling = sum(len(_LINKED.findall(line)) for line in lines) > 1 or share(_GAP_OR_LONE_MARK)
    is_tokenised = share(_UNTOKENISED) < share(_LINKED) / 4
    return 0.45 if share(_LINKED) >= 0.2 and is_tokenised and is_telling else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    spaced_ids = _have_spaced_ids([line for _, line in islice(filled_lines(source), 50)])
    for number, line in filled_lines(source):
        marks = [read_comment(mark) for mark in _MARK.findall(line)]
        line = _MARK.sub("", line)
        cells = line.split(None if spaced_ids else "\t", 1 if spaced_ids else -1)
        *ids, text = (cell.strip() for cell in cells if cell.strip())
        if len(ids) > 1:
            message = "a line holds a sentence, or an id, a tab and a sentence, but no more tabs"
            yield Problem("error", message, Place(number))
        else:
            inline = Inline(text, number - 1, line.rindex(text))
            yield _item(next(iter(ids), None), text, inline, marks, number)


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    for number, item in enumerate(output.tokenised(items), 1):
        sentence, lexical = item.sentence, output.choose_each(item, LAYERS)
        id = one_line(sentence.id or (str(number) if output.add_ids else ""))
        text = _text(item, lexical, output)
        # A line without labels has no supersenses to be mistaken about.
        told = LAYERS if _has_senses(Inline(text)) else LAYERS[:1]
        if lexical[1] and told != LAYERS:
            output.omit(lexical[1], EMPTY)
        marks = [*marks_for(dict(zip(told, lexical, strict=False)))]
        marks += (field for field in sentence.metadata if field.key == DRAFTS)
        yield "\t".join(filter(None, [id, text, *map(write_comment, marks)])) + "\n"


def _have_spaced_ids(opening: Sequence[str]) -> bool:
    """Whether each line starts with an id of its own, after which a space stands for the tab."""
    ids = {found[0] for line in opening if (found := _ID.match(line))}
    return len(ids) == len(opening) and (len(ids) > 1 or "|" in "".join(opening))


def _item(id: str | None, text: str, inline: Inline, marks: Sequence[Field], line: int) -> Item:
    values = _lexis(inline).values
    if not _has_senses(inline):
        del values["supersenses"]
    fields = (original_field(NAME, id or "", text), *(m for m in marks if not is_mark(m)))
    sentence = replace(Sentence.from_forms(inline.forms), id=id, metadata=fields, origin=NAME)
    slips = tuple(
        replace(each, severity="warning", message=f"{each.message}, and is passed over", fixes=())
        for each in inline.problems
    )
    return Item(sentence, tuple(marked(values, marks)), line=line, problems=slips)


def _lexis(inline: Inline) -> Lexis:
    linked = from_links(inline.links)
    labels = {group.words: "" for group in linked if not is_weak(group)} | dict(inline.labelled)
    units = [_unit(words, label) for words, label in sorted(labels.items())]
    return Lexis(units, [group.words for group in linked if is_weak(group)])


def _unit(words: tuple[int, ...], label: str) -> Unit:
    """Read a lexical unit's label.

    The label may also be just a supersense, or a category as the editor writes it.
    """
    if label in VERBAL_CATEGORIES:
        return Unit(words, VERBAL + label)
    if re.match(r"[nvp]\.|[?`]", label):
        return Unit(words, sense=label)
    category, _, sense = label.partition("-")
    return Unit(words, category, sense)


def _has_senses(inline: Inline) -> bool:
    """Whether it says more than which expressions there are."""
    units = _lexis(inline).units
    return any(u.sense or (u.category and not u.category.startswith(VERBAL)) for u in units)


def _text(item: Item, lexical: Sequence[Annotation | None], output: Output) -> str:
    sentence, (expressions, senses) = item.sentence, values_to_write(*lexical)
    metadata = tuple(field for field in sentence.metadata if field.key != DRAFTS)
    originals = []
    for text in originals_of(replace(sentence, metadata=metadata), NAME, output):
        inline = Inline(text)
        originals.append(Original(inline.forms, _lexis(inline)))
        if originals[-1].says(sentence, expressions, senses):
            return text
    count_unfit(expressions, fit := inlinable(writable(expressions)), output)
    syntax = syntax_of(item.annotation("ud"), sentence)
    lexis = Lexis.of(fit, senses, syntax, known_categories(originals, sentence), output)
    shown = (unit for unit in lexis.units if lexical[1] or unit.category.startswith(VERBAL))
    return write_inline(sentence.words, fit, {unit.words[-1]: unit.label for unit in shown})


def _unread(record: str) -> Iterator[str]:
    return lexical_categories(_lexis(Inline(record)))


FORMAT = Format(
    NAME,
    "Multiword expressions, inline",
    ".mwe",
    LAYERS,
    sniff,
    read,
    write,
    lacks=WORDS_ONLY,
    unread=_unread,
)
