"""Markdown, read for its prose: each heading, paragraph and item of a list, without the markup."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from html import unescape
from typing import TYPE_CHECKING

from parser_backend.formats import text
from parser_backend.formats.base import Output
from parser_backend.formats.source import Source
from parser_backend.formats.typesetting import LineJoiner
from parser_backend.genre import are_posts
from parser_backend.item import Item
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence
from parser_backend.tokenising.boundaries import ends_sentence

if TYPE_CHECKING:
    from markdown_it.token import Token

_HEADING = re.compile(r"^#{1,6} [^\s#][^\n=]{0,100}\n(?:\n|[-*] )", re.MULTILINE)
_SURE_SIGNS = re.compile(
    r"^```|\]\([^\s)]{0,300}[./#][^\s)]{0,300}\)"
    r"|(?<![\w*])\*\*\w[^*\n]{0,80}(?<=\S)\*\*|^\|? ?:?-{3,}:? ?\| ?:?-{3}",
    re.MULTILINE,
)
_WEAK_SIGNS = tuple(
    re.compile(sign, re.MULTILINE)
    for sign in (
        r"^#{1,6} \w",
        r"^[-*+] \S.*\n[-*+] \S",
        r"^\w.{0,80}\n(?:={3,}|-{3,})$",
        r"(?<![\w`])`[^`'\s][^`'\n]{0,60}`(?!\w)",
        r"(?<!\S)([*_])\w[^*_\n]{0,60}\w\1(?![\w*])",
    )
)
_FRONT_MATTER = re.compile(r"\A---\n\w[\w-]*:.*?\n(?:---|\.\.\.)$", re.DOTALL | re.MULTILINE)
_TAG = re.compile(r"<(script|style|pre)\b.*?</\1>|<!--.*?-->|</?[A-Za-z][^<>]*>", re.DOTALL)
_MARKER_AND_NBSP = re.compile(r"^( *(?:#{1,6}|[-*+>]|\d{1,9}[.)]))\xa0", re.MULTILINE)
"""Text from a web page has no-break spaces, after which Markdown knows no heading or list."""
_CHECKBOX = re.compile(r"^\[[ xX]\] ")
_NOT_PROSE = {
    "fence": "code blocks",
    "code_block": "code blocks",
    "table_open": "tables",
    "link_open": "addresses of links",
    "image": "pictures",
}
_MARKUP = re.compile(r"[\\`*_\[\]<&~|]|^[#>+=-]|(?<=\d)[.)](?= |$)")


def sniff(opening: list[str]) -> float:
    start = "\n".join(line[:2000] for line in opening)
    is_marked = _SURE_SIGNS.search(start) or sum(bool(s.search(start)) for s in _WEAK_SIGNS) > 1
    is_marked = is_marked and not are_posts([line for line in opening if line])
    return 0.3 if is_marked or _HEADING.search(start) else 0.0


def read(source: Source) -> Iterator[Item]:
    from markdown_it import MarkdownIt  # Every format is loaded to detect a file's.

    content = "\n".join(line for _, line in source.raw_lines())
    content, front_matter = _FRONT_MATTER.subn(lambda m: "\n" * m[0].count("\n"), content)
    content = _MARKER_AND_NBSP.sub(r"\1 ", content)
    tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(content)
    problems = _left_out(tokens, front_matter)
    joiner = LineJoiner(content.splitlines())
    for start, prose in _prose(tokens):
        numbered = enumerate(map(str.strip, prose.split("\n")), start)
        block = [(number, line) for number, line in numbered if line]
        for item in _paragraphs(block, joiner) if block else ():
            yield replace(item, problems=problems)
            problems = ()


def write(items: Iterable[Item], output: Output) -> Iterator[str]:
    return (_MARKUP.sub(r"\\\g<0>", piece) for piece in text.write(items, output))


def _paragraphs(block: list[tuple[int, str]], joiner: LineJoiner) -> Iterable[Item]:
    """The paragraphs of prose in a Markdown file.

    Without their markup, wrapped lines are too ragged to be known by their lengths.
    """
    lines = [line for _, line in block]
    if not ends_sentence(lines[-1]) and not lines[-1].endswith(":"):
        return text.paragraphs(block, joiner)
    return [Item(Sentence(joiner.join(lines), origin="text"), running_text=True, line=block[0][0])]


def _prose(tokens: Sequence["Token"]) -> Iterator[tuple[int, str]]:
    """The text of each block, with the number of its first line."""
    in_table = False
    for token in tokens:
        in_table = token.type == "table_open" or (in_table and token.type != "table_close")
        line = token.map[0] + 1 if token.map else 1
        if token.type == "html_block":
            yield line, unescape(_TAG.sub("", token.content))
        elif token.type == "inline" and not in_table:
            yield line, _CHECKBOX.sub("", "".join(map(_shown, token.children or ())))


def _shown(token: "Token") -> str:
    if token.type in ("softbreak", "hardbreak") or token.content.lower().startswith("<br"):
        return "\n"
    return token.content if token.type in ("text", "code_inline") else ""


def _left_out(tokens: Sequence["Token"], front_matter: int) -> tuple[Problem, ...]:
    found = [("front matter", 1)] * front_matter + [
        (_NOT_PROSE[each.type], token.map[0] + 1)
        for token in tokens
        for each in (token, *(token.children or ()))
        if each.type in _NOT_PROSE and token.map and each.markup != "autolink"
    ]
    if not found:
        return ()
    things = ", ".join(f"{kind} ({n:,})" for kind, n in Counter(k for k, _ in found).items())
    message = f"only the prose of this Markdown was read, without its {things}"
    return (Problem("warning", f"{message}: the format `text` keeps them", Place(found[0][1])),)


FORMAT = replace(
    text.FORMAT,
    name="markdown",
    title="Markdown",
    extension=".md",
    sniff=sniff,
    read=read,
    write=write,
)
