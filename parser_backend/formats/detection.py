"""Which format a file is in, told from its content."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import dropwhile, groupby, islice, pairwise, takewhile
from typing import NamedTuple

import regex

from parser_backend.formats import INPUT_FORMAT_NAMES, get_format
from parser_backend.formats.base import Format
from parser_backend.formats.columns import is_wordy
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.limits import excess_of_sentence
from parser_backend.problem import InputError, Place, Problem

# What a file is, when no reader claims it.
#
# Plain text is recognised by its lines of prose. A file that is mostly something else is refused,
# by its name if it is a format that people in the field use.


_LONGEST_LINE = 2000
"""The start of a line tells what it is, and the patterns stay quick."""

_LEAST_PROSE = 1 / 3


class Refusal(NamedTuple):
    """Why a file is not read.

    `cause` follows the file's name. `at` is the index of a line that shows it.
    """

    cause: str
    at: int = 0


def _unread(what: str) -> str:
    return f"is {what}, which cannot be read"


# Each of a format's patterns must match some line.
_XML_FORMATS = {
    "a FLEx lexicon (LIFT)": r"<lift\b",
    "a TIGER-XML treebank": r"<terminals>",
    "a TEI document": r"<(TEI|teiCorpus)\b",
    "UIMA XMI, as INCEpTION and WebAnno write it": r"<xmi:XMI\b",
}
_LINE_FORMATS = {
    "a Praat TextGrid": (r'File type = "ooTextFile',),
    "a CHAT transcript": (r"@(Begin|UTF8)$", r"\*\w+:\s"),
    "WebAnno TSV": (r"#FORMAT=WebAnno",),
    "a treebank in NEGRA's export format": (r"#BOS \d",),
    "a file of CCG derivations": (r"\(<[TL] \S+ .*>",),
    "an RST tree": (r"\(\s*Root\s+\((span|leaf) \d",),
    "a file of discontinuous trees": (r"\(.* 0=[^\s()]+\)", r"\(.* 1=[^\s()]+\)"),
    "an M2 file of corrections": (r"S\s", r"A -?\d+ -?\d+\|\|\|"),
    "GIZA++'s word alignment": (r"NULL \(\{[\d ]*\}\)",),
    "a file of subtitles, with times": (r"(\d+:)?\d\d:\d\d[.,]\d{3} --> \d", r"WEBVTT|\d+$"),
}
_DOCUMENT_BOUNDARY = re.compile(r"#\s*begin document\b")
_MENTION = re.compile(r"(?:\(\d+\)?|\d+\))(?:\|?(?:\(\d+\)?|\d+\)))*")

_MARKUP_DOCUMENT = re.compile(r"\s*<(\?xml|!doctype|html)\b", re.IGNORECASE)
_MARKUP_COMMENTS = re.compile(r"(?:\s*<!--.*?-->)*", re.DOTALL)
_TAG = re.compile(r"</?[A-Za-z][\w:.-]*(?:\s[^<>]*)?/?>")
_CLOSING_TAG = re.compile(r"</[A-Za-z][\w:.-]*>")
_ENTITY_TAG = re.compile(r"<(ENAMEX|TIMEX3?|NUMEX|COREF|START:\w+)[ >]")
_MARKDOWN = re.compile(r"#{1,6} \S|```|.*\]\(")
_FENCE = re.compile(r"\s*(```|~~~)[`~]* ?[\w+#-]*$")
_HEADING = re.compile(r"#{1,6} \w[^=\t]*$")
_TABLE_ROW = re.compile(r"\|.*\|$")
_COMMENT = re.compile(r"#[#\s]|#[\w.]+\s*=|#(begin|end)\b|%%|-DOCSTART-")

_LABELLED_BRACKET = re.compile(r"[(\[]\s?(?:[A-Z][A-Z$]*+(?:[-=:_][\w-]+)?(?=[\s(\[])|\w+ ?/ )")
_ROLE_LINE = re.compile(r":[A-Za-z][\w-]*[\s(]")
_FORMULA = re.compile(
    r"[\w:-]+\(\S+-\d+'*, \S+-\d+'*\)$|\([^(]*\([^(]*\(.*\)\s*\)$|[()\[\]{}\s,]+$"
)
_JSON = re.compile(r"""[\[{\s]*(["'])[^"']*\1\s*:\s*["'\[{\dtfn-]|\[+\s*["'].*["']\s*\]+,?$""")
_TAGGED_WORD = re.compile(
    r"(?!https?:|[@#])\S+[/_|](?:[A-Z][\w$+-]*|[^\w\s]{1,2})|\S+/[a-z$+-]{1,6}"
)
_NUMERAL = re.compile(r"(?<![A-Za-z0-9])[A-Za-z]*+[0-9][A-Za-z0-9]*")
_CODE = re.compile(r"(?!https?:|[@#])(?=.*[0-9_=|*])[!-~]+")
_JSON_LIST = re.compile(r'\[\s*(?:"(?:[^"\\]|\\.)*"\s*[,\]]|\[\s*["\d])')
_FIRST_CELL = re.compile(r'"?[\w.-]{1,24}"?[,;]\S', re.ASCII)
_LABEL = re.compile(r"[A-Z\d_*(][A-Z\d_*()$+|.:=-]*|-")
_SENTENCE_END = regex.compile(r"\p{L}[\p{Sentence_Terminal},][\"'’”»)]*$")
_FULL_STOP = regex.compile(r"[\p{Sentence_Terminal}…:][\s\"'’”»」)]*$")
_LONE_MARK = regex.compile(r"[\p{Sentence_Terminal},，]")
_LETTER = regex.compile(r"\p{L}")

_AS_TEXT = "name the format `lines` to read it as text all the same"
_COLUMNS = (
    "has columns that no format reads. If it has a word on each line, name the columns in a first"
    " line such as `# global.columns = FORM XPOS LEMMA`. If it is a table of texts, name the"
    " format `csv` and the text column"
)
_MARKUP = f"is XML or HTML, but not FrameNet's full text. Save its text alone, or {_AS_TEXT}"
_BRACKETS = f"has brackets, but neither a treebank's trees nor PENMAN graphs: {_AS_TEXT}"
_RECORDS = f"is JSON or other data, but not a list of records with a text: {_AS_TEXT}"
_TAGGED = f"has a tag joined to each word, as in `ferry/NN`, which no format reads: {_AS_TEXT}"
_NUMBERS = f"holds numbers or codes, and no sentences: {_AS_TEXT}"
_WORDS = (
    "has one word on each line. To read it as sentences that blank lines part, give it the first"
    " line `# global.columns = FORM`"
)


def _without_examples(opening: Sequence[str]) -> list[str]:
    """Blank out Markdown's code and tables, so that no reader takes them for the whole file."""
    outer = dict(_outside_code(opening))
    prose = {n for n, line in outer.items() if not _TABLE_ROW.match(line)}
    if not any(_HEADING.match(outer[n]) for n in prose):
        return list(opening)
    return [line if n in prose else "" for n, line in enumerate(opening)]


def _known_format(opening: Sequence[str]) -> Refusal | None:
    """Refuse a file in a known format that has no reader, such as TEI.

    >>> _known_format(["#FORMAT=WebAnno TSV 3.2"]).cause
    'is WebAnno TSV, which cannot be read'
    """
    if opening and opening[0].lstrip().startswith("<"):
        text = "\n".join(opening)
        for name, pattern in _XML_FORMATS.items():
            if re.search(pattern, text):
                return Refusal(_unread(name))
    lines = dict(_outside_code(opening))
    for name, patterns in _LINE_FORMATS.items():
        found = [_first(lines, re.compile(rf"\s*(?:{pattern})").match) for pattern in patterns]
        if None not in found:
            return Refusal(_unread(name), found[0] or 0)
    return None


def _coreference_columns(opening: Sequence[str]) -> Refusal | None:
    """Refuse a file that has CoNLL-2012's coreference column but not its trees."""
    lines = dict(_outside_code(opening))
    rows = {n: line.split() for n, line in lines.items() if not _COMMENT.match(line)}
    begun = _first(lines, _DOCUMENT_BOUNDARY.match)
    marked = [n for n, row in rows.items() if len(row) > 1 and _MENTION.fullmatch(row[-1])]
    blank = sum(len(row) > 1 and row[-1] in ("-", "_") for row in rows.values())
    is_column = bool(marked) and blank > 0 and len(marked) + blank > 0.9 * len(rows)
    if is_column or (begun is not None and _counts_up(list(rows.values()))):
        cause = "holds coreference in CoNLL's columns, which cannot be read"
        return Refusal(cause, marked[0] if marked else begun or 0)
    return None


def _sentences_in_columns(opening: Sequence[str]) -> Refusal | None:
    """Refuse a file with a word on each row and blank lines between sentences: it is no CSV."""
    lines = dict(_outside_code(opening))
    rows = {n: line for n, line in lines.items() if not _COMMENT.match(line)}
    rows = {n: line for n, line in rows.items() if not _TAG.fullmatch(line)}
    blocks = sum(n - 1 not in rows and n + 1 in rows for n in rows)
    if blocks > 1 and sum(map(_is_tabbed_row, rows.values())) > 0.9 * len(rows):
        return Refusal(_COLUMNS, min(rows))
    return None


def _has_commas_of_prose(opening: Sequence[str]) -> bool:
    """Whether lines that could be a table's rows are whole sentences, the first one too.

    >>> _has_commas_of_prose(["It fell 8,3 percent.", "It rose 2,5 percent."])
    True
    >>> _has_commas_of_prose(["1,It fell.", "2,It rose."])
    False
    """
    lines = [line.strip() for line in opening if line]
    has_cells = any(re.search(r'[\t|]|"[,;]"|\w\w\.[,;]\S', line) for line in lines[:2])
    ends = [bool(_FULL_STOP.search(line[-20:])) for line in lines]
    is_keyed = all(map(_FIRST_CELL.match, lines))
    return any(ends[:1]) and sum(ends) > len(lines) / 2 and not has_cells and not is_keyed


def _other_than_prose(opening: Sequence[str], may_be_a_table: bool = False) -> Refusal | None:
    """Refuse a file that is mostly markup, columns, brackets or data. Fenced code is ignored.

    >>> _other_than_prose(["The ferry (a small one) left [sic] at 6:00.", "\\tNobody waved."])
    >>> _other_than_prose(["[NP The ferry ] [VP left ] [NP the quay ] ."]).cause[:12]
    'has brackets'
    """
    text = "\n".join(opening)
    comments = _MARKUP_COMMENTS.match(text)
    if _MARKUP_DOCUMENT.match(text, comments.end() if comments else 0):
        return Refusal(_MARKUP)
    if _JSON_LIST.match(text[:_LONGEST_LINE]):
        return Refusal(_RECORDS)
    outer = _outside_code(_without_examples(opening))
    lines = {n: line for n, line in outer if not _COMMENT.match(line)}
    is_markdown = any(_MARKDOWN.match(line) for line in opening)
    if not may_be_a_table and (cause := _column_layout(lines)):
        return Refusal(cause, min(lines))
    causes = {n: _cause(line, is_markdown, may_be_a_table) for n, line in lines.items()}
    weights = Counter[str | None]()
    for n, line in lines.items():
        weights[causes[n]] += len("".join(line.split()))
    if weights[None] >= _LEAST_PROSE * weights.total():
        return None
    cause = max(filter(None, weights), key=weights.__getitem__)
    showing = [n for n in lines if causes[n] == cause]
    # A date, a price or a smiley may be all that someone pasted.
    if len(showing) < 3 and (cause == _NUMBERS or not _LETTER.search(text)):
        return None
    return Refusal(cause, showing[0])


def _outside_code(opening: Sequence[str]) -> Iterator[tuple[int, str]]:
    """The filled lines, less Markdown's fenced code."""
    is_fenced = False
    for index, line in enumerate(opening):
        if _FENCE.match(line):
            is_fenced = not is_fenced
        elif line.strip() and not is_fenced:
            yield index, line.strip()[:_LONGEST_LINE]


def _first(lines: dict[int, str], test: Callable[[str], object]) -> int | None:
    return next((index for index, line in lines.items() if test(line)), None)


def _cause(line: str, is_markdown: bool, may_be_a_table: bool) -> str | None:
    """Why a line is not prose, or None if it is."""
    words = line.split()
    if _ENTITY_TAG.search(line) or (not is_markdown and _is_markup(line)):
        return _MARKUP
    if not may_be_a_table and _is_tabbed_row(line):
        return _COLUMNS
    if _JSON.match(line):
        return _RECORDS
    labelled = len(_LABELLED_BRACKET.findall(line))
    is_tree = labelled > len(words) / 6 and (labelled > 1 or not _is_balanced(line))
    if is_tree or _ROLE_LINE.match(line) or _FORMULA.match(line):
        return _BRACKETS
    if len(words) > 2 and sum(bool(_TAGGED_WORD.fullmatch(w)) for w in words) > 0.7 * len(words):
        return _TAGGED
    words = [word for word in words if re.search("[^0-9.,:-]", word)]
    codes = sum(bool(_CODE.fullmatch(word)) for word in words)
    is_numeric = bool(re.search("[0-9]", line)) and not _LETTER.search(_NUMERAL.sub("", line))
    return _NUMBERS if is_numeric or codes > max(2, 0.6 * len(words)) else None


def _is_markup(line: str) -> bool:
    """Whether a line is XML or HTML.

    A post may hold a `<br />` or a link, and a language model's text an `<unk>`.
    """
    tags = _TAG.findall(line)
    if tags and not _TAG.sub("", line).strip():
        return True
    is_element = line.startswith("<") and line.endswith(">") and bool(tags)
    closed = [tag for tag in tags if _CLOSING_TAG.fullmatch(tag) and tag != "</a>"]
    return (is_element and bool(closed)) or len(closed) > 1 or line.startswith(("<p>", "<div"))


def _is_balanced(line: str) -> bool:
    return line.count("(") + line.count("[") == line.count(")") + line.count("]")


def _is_tabbed_row(line: str) -> bool:
    """Whether a line is a row of tab-separated cells.

    Tabs also stand after a list's number, a speaker's name or a sentence.
    """
    cells = [cell.strip() for cell in line.split("\t") if cell.strip()]
    if len(cells) < 2 or _SENTENCE_END.search(line) or cells[0] in ("-", "*", "•"):
        return False
    return not any(map(is_wordy, cells)) or sum(" " not in cell for cell in cells) > 4


def _column_layout(lines: dict[int, str]) -> str | None:
    """The refusal for lines that form space-separated columns or a list of words, if they do."""
    rows = [line.split() for line in lines.values()]
    if len(rows) < 3 or sum(bool(_SENTENCE_END.search(row[-1])) for row in rows) > len(rows) / 4:
        return _ragged_table(list(lines.values()))
    marks = sum(bool(_LONE_MARK.fullmatch(row[0])) for row in rows)
    has_marks = marks > 0 and len(rows) / 60 < marks < len(rows) / 2
    if sum(len(row) == 1 for row in rows) > 0.95 * len(rows):
        return _WORDS if has_marks else None
    # The number of columns may change with each sentence, as that of its predicates does.
    runs = groupby(enumerate(lines), lambda pair: pair[1] - pair[0])
    blocks = [[rows[place] for place, _ in run] for _, run in runs]
    pairs = [pair for block in blocks for pair in pairwise(block)]
    even = sum(len(a) == len(b) > 1 for a, b in pairs)
    if even > 1 and even >= 0.8 * len(pairs) and (has_marks or _has_labels(rows)):
        return _COLUMNS
    return _ragged_table(list(lines.values()))


def _ragged_table(lines: Sequence[str]) -> str | None:
    """The refusal for a tab-separated table that `csv` did not claim, as its rows are unlike."""
    tabbed = sum(line.count("\t") > 1 for line in lines)
    return _COLUMNS if tabbed > 4 and tabbed >= 0.8 * len(lines) else None


def _has_labels(rows: Sequence[list[str]]) -> bool:
    """Whether some column after the first holds tags or numbers, and another holds words."""
    columns = [[row[n] for row in rows if n < len(row)] for n in range(len(rows[0]))]
    labelled = [
        sum(bool(_LABEL.fullmatch(c)) for c in cells) > 0.7 * len(rows) for cells in columns
    ]
    return any(labelled[1:]) and not all(labelled)


def _counts_up(rows: Sequence[list[str]]) -> bool:
    """Whether one of the first columns numbers the rows."""
    for column in range(3):
        cells = [row[column] for row in rows if len(row) > column]
        numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
        if sum(b == a + 1 for a, b in pairwise(numbers)) >= len(rows) / 2 > 0:
            return True
    return False


_OPENING_LINES = 200
_LONGEST_PREAMBLE = 30
_FIRST_IN_A_TIE = ("flex", "elan", "toolbox", "conllup", "conllulex", "cupt", "iob")
"""Their files may have the marks of another format, such as CoNLL-U's comments and numbering."""
_PLAIN = ("text", "lines", "tokens", "markdown")
_CONFIDENT = 0.5
"""A format that rates a file lower has seen only what prose may have too."""


def detect_format(source: Source) -> Format:
    """Tell a file's format from its opening lines.

    Raises InputError if the file is neither in a known format nor plain text.

    >>> detect_format(Source("posts", b"id;Text\\n7;Nice weather, for ducks")).name
    'csv'
    """
    if source.standoff_names and not source.text_column:
        return get_format("brat")
    if source.is_workbook:
        return get_format("csv")
    lines = dropwhile(lambda pair: not pair[1].strip(), source.lines())
    numbered = list(islice(lines, _OPENING_LINES))
    opening = [line if line.strip() else "" for _, line in numbered]
    names = ("csv", "jsonl") if source.text_column else INPUT_FORMAT_NAMES
    formats = sorted(map(get_format, names), key=_place_in_a_tie)
    outer = _without_examples(opening)
    ratings: dict[str, float] = {}
    for each in formats:
        ratings[each.name] = each.sniff(opening if each.name in _PLAIN else outer)
        if ratings[each.name] == 1:  # The first of the best wins, so the rest need not be asked.
            break
    else:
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
    """Remove the ratings of formats that the file only resembles.

    Prose may have a comma on every line or quote a file, and Markdown has underscores.
    """
    preamble = takewhile(lambda line: not line.lstrip().startswith("%"), opening)
    if sum(line[:1].isalpha() for line in preamble) > _LONGEST_PREAMBLE:
        del ratings["gfl"]
    if ratings["csv"] < _CONFIDENT and _has_commas_of_prose(opening):
        del ratings["csv"]
    if ratings["mwe"] < _CONFIDENT and ratings.get("markdown"):
        del ratings["mwe"]


def _refusal(opening: list[str], best: str, rating: float) -> Refusal | None:
    """Why the file is refused despite its best rating, if it is.

    Other formats have PENMAN graphs, brackets or tags in them, so their marks count first.
    """
    if rating >= _CONFIDENT and best not in ("penman", "ptb", "iob", "csv"):
        return None
    if refusal := _known_format(opening) or _coreference_columns(opening):
        return refusal
    if best == "csv" and (refusal := _sentences_in_columns(opening)):
        return refusal
    if rating >= _CONFIDENT:
        return None
    return _other_than_prose(opening, may_be_a_table=best == "csv")


def read_items(
    source: Source, format_name: str | None = None
) -> tuple[Format, Iterator[Item | Problem]]:
    """Read a file. Returns its format, and its items with a problem for each unusable one."""
    format = get_format(format_name) if format_name else detect_format(source)
    if format.files:
        return format, map(within_limits, format.read(source))
    if source.is_bundle:
        return format, _read_members(source, format)
    return format, _read(source, format)


def within_limits(entry: Item | Problem) -> Item | Problem:
    """The entry as it is, or a problem in its place if its sentence is too long."""
    if isinstance(entry, Item) and not entry.running_text:
        excess = excess_of_sentence(entry.sentence)
        return Problem("error", f"{excess}: split it", Place(entry.line or 1)) if excess else entry
    return entry


def _read(source: Source, format: Format) -> Iterator[Item | Problem]:
    return _with_warning(map(within_limits, format.read(source)), source.warning)


def _read_members(bundle: Source, format: Format) -> Iterator[Item | Problem]:
    """Read each file of a zip or a folder.

    Problems name their member and its line. An item's `line` counts through the bundle.
    """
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
