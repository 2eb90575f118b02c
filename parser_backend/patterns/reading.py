"""From the text of a query to what it asks for."""

import re

from parser_backend.layers import check_layer_name
from parser_backend.patterns.clauses import read_braced, read_clause, read_shape, read_test
from parser_backend.patterns.commands import read_command
from parser_backend.patterns.expressions import read_expression
from parser_backend.patterns.limits import MOST_CLAUSES
from parser_backend.patterns.pattern import Pattern
from parser_backend.patterns.phrases import Phrase, Wording
from parser_backend.patterns.scanning import Scanner, check_query
from parser_backend.patterns.syntax import Block, Request, Shape, Test
from parser_backend.patterns.wildcards import read_penman
from parser_backend.problem import InputError

USUAL_LAYER, PENMAN_LAYER = "ud", "amr"

_COMMENTS = r"(?:\s*%[^\n]*\n)*\s*"
_PENMAN = re.compile(rf"{_COMMENTS}\(\s*(\w+\s*/|[^\s()]+\s+:[\w*]|[\w*-]+-[\d*]+\s*\)|\*\s*\))")
# What is meant as a pattern should be told its fault, and not be looked up as words.
_GREW = re.compile(
    r"\w\s*\{|\w\s*-\[|\]->|\[\s*\w+\s*(=|<>)|^\s*pattern\b.*[\[\]{}]"
    r"|^\s*(global\.is_|!?\w+\.\w+\s*(=|<>)|(\w+\s*:\s*)?[A-Z]\d*\s*(->>?|<<)\s*[A-Z]\d*\s*$)",
    re.DOTALL,
)
_RULE_SYSTEMS = r"(rule|strat|package|include|import)\b|#BEGIN"
_EXPRESSION = re.compile(r'\s*(re"|/.+/i?\s*$)')


def read_query(text: str, layer: str = "", usual: str = USUAL_LAYER) -> Pattern | Wording:
    """A graph pattern, a regular expression, or else words. In quotes, anything is words.

    A pattern is on `layer`. If there is none, PENMAN is on AMR, and Grew's language on `usual`.

    >>> [type(read_query(text)).__name__ for text in ("go on", "/go+/", "pattern { V [] }")]
    ['Phrase', 'Expression', 'Pattern']
    """
    check_query(text)
    if quoted := re.fullmatch(r'\s*"(.*\S.*)"\s*', text, re.DOTALL):
        return Phrase.of(quoted[1])
    if _EXPRESSION.match(text):
        scanner = Scanner(text)
        expression = read_expression(scanner)
        return expression if scanner.at_end else scanner.expected("nothing after the expression")
    if _PENMAN.match(text) or _GREW.search(text):
        return read_pattern(text, layer, usual)
    return Phrase.of(text)


def read_pattern(text: str, layer: str = "", usual: str = USUAL_LAYER) -> Pattern:
    scanner = Scanner(text)
    request = Request(text, layer or (PENMAN_LAYER if scanner.sees(r"\(") else usual))
    check_layer_name(request.layer)
    if scanner.sees(r"\("):
        request.blocks.append(Block("pattern", request.layer, read_penman(scanner)))
    elif scanner.at_end:
        scanner.expected("`pattern {`")
    while not scanner.at_end:
        _read_block(scanner, request)
    if sum(len(block.clauses) or 1 for block in request.blocks) > MOST_CLAUSES:
        scanner.fail(f"a pattern may have up to {MOST_CLAUSES} clauses")
    return Pattern(request)


def _read_block(scanner: Scanner, request: Request) -> None:
    if unsupported := scanner.sees(_RULE_SYSTEMS):
        scanner.refuse(
            f"Grew's `{unsupported[0]}` is not supported: give one rule's blocks,"
            " without strategies or lexicons"
        )
    wanted = "`pattern`, `with`, `without`, `global` or `commands`"
    kind = scanner.need(r"(pattern|without|with|global|commands)\b", wanted)
    if kind == "commands":
        request.commands += read_braced(scanner, read_command)
        return
    layer = _layer(scanner) or request.layer
    if kind == "global":
        found = read_braced(scanner, _global)
        if shapes := tuple(each for each in found if isinstance(each, Shape)):
            request.blocks.append(Block("pattern", layer, shapes))
        request.metadata += (each for each in found if isinstance(each, Test))
    else:
        request.blocks.append(Block(kind, layer, tuple(read_braced(scanner, read_clause))))


def _layer(scanner: Scanner) -> str:
    name = scanner.take(r"[\w-]+(?=\s*\{)")
    if name is None:
        return ""
    try:
        check_layer_name(name)
    except InputError as error:
        scanner.fail(str(error), name.offset)
    return str(name)


def _global(scanner: Scanner) -> Shape | Test:
    return read_shape(scanner) if scanner.sees(r"is_\w+\b(?!\s*(=|<>))") else read_test(scanner)
