"""Completion and help at a place in the text, which is usually unfinished."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from parser_backend.layers.amr.aligning.cues import FUNCTION_WORDS
from parser_backend.layers.amr.lexing import Lexeme, lex
from parser_backend.layers.amr.spelling import fresh_variable, write_alignment
from parser_backend.layers.amr.value import Words
from parser_backend.layers.amr.vocabulary import Vocabulary, narrowed
from parser_backend.layers.base import Query, Suggestion
from parser_backend.problem import LINE_BREAK
from parser_backend.sentence import Sentence


@dataclass
class _Bracket:
    """What is written directly within one pair of brackets."""

    variable: str = ""
    concept: str = ""
    roles: list[str] = field(default_factory=list)


class _Outline:
    """A text's brackets, however broken. `around` has the one that is open after each lexeme."""

    def __init__(self, text: str) -> None:
        self.lexemes = [lexeme for lexeme in lex(text) if lexeme.kind != "comment"]
        self.around: list[_Bracket] = []
        open_brackets, previous = [_Bracket()], ""
        for kind, written, *_ in self.lexemes:
            bracket = open_brackets[-1]
            if kind == "open":
                open_brackets.append(_Bracket())
            elif kind == "close" and len(open_brackets) > 1:
                open_brackets.pop()
            elif kind == "role":
                bracket.roles.append(written)
            elif kind == "slash":
                bracket.variable, bracket.concept = bracket.concept, ""
            elif previous in ("open", "slash"):
                bracket.concept = written
            self.around.append(open_brackets[-1])
            previous = kind
        self.concepts = {b.variable: b.concept for b in self.around if b.variable}

    def target_of(self, role: int) -> str:
        """The concept that follows the lexeme of this number."""
        for after, bracket in zip(self.lexemes[role + 1 :], self.around[role + 1 :], strict=True):
            return bracket.concept if after.kind == "open" else self.concepts.get(after.text, "")
        return ""


def complete(
    text: str, sentence: Sentence, query: Query, vocabulary: Vocabulary
) -> Iterable[Suggestion]:
    """
    >>> text = "(b / boy :ARG0-of (g / go :b"
    >>> complete(text, Sentence(""), Query("complete", (), ":b", len(text)), Vocabulary())[0].value
    ':beneficiary'
    """
    typed, start = query.typed, max(query.offset - len(query.typed), 0)
    before, after = text[:start], text[query.offset :]
    if _is_in_string_or_comment(before + typed):
        return ()
    outline = _Outline(f"{before} {after}")
    read = len(_Outline(before).lexemes)
    last = outline.lexemes[read - 1] if read else None
    if last and (typed.startswith(":") or last.kind in ("symbol", "string", "close")):
        bracket = outline.around[read - 1]
        if not bracket.concept:
            return ()
        return vocabulary.roles(bracket.concept, outline.target_of(read - 1), bracket.roles, typed)
    concepts = _concepts(sentence, outline, vocabulary, typed, may_align=not after.startswith("~"))
    if last and last.kind == "slash":
        return concepts
    if last and last.kind == "open":
        return () if after.lstrip().startswith("/") else _declared(concepts, outline, "{} / {}")
    new = _declared(concepts, outline, "({} / {})")
    if last is None:
        return new
    head = outline.around[read - 1].variable
    variables = (Suggestion(v, concept, v) for v, concept in outline.concepts.items() if v != head)
    return [*narrowed(vocabulary.constants(last.text) or variables, typed), *new]


def explain(text: str, offset: int, vocabulary: Vocabulary) -> list[Suggestion]:
    outline, lines = _Outline(text), LINE_BREAK.split(text[: max(offset, 0)])
    line, column = len(lines), len(lines[-1]) + 1
    for number, lexeme in enumerate(outline.lexemes):
        if lexeme.kind in ("role", "symbol") and _touches(lexeme, line, column):
            bracket = outline.around[number]
            if lexeme.kind == "role":
                meaning = vocabulary.meaning(
                    lexeme.text, bracket.concept, outline.target_of(number)
                )
                return [Suggestion(lexeme.text, meaning)] if meaning else []
            return vocabulary.explain(outline.concepts.get(lexeme.text, lexeme.text))
    return []


def _touches(lexeme: Lexeme, line: int, column: int) -> bool:
    place = lexeme.place
    return place.line == line and place.column <= column <= place.column + place.length


def _is_in_string_or_comment(text: str) -> bool:
    last_line = LINE_BREAK.split(text)[-1]
    return any(lexeme.kind in ("quote", "comment") for lexeme in lex(last_line))


def _concepts(
    sentence: Sentence, outline: _Outline, vocabulary: Vocabulary, typed: str, may_align: bool
) -> Iterator[Suggestion]:
    """Words that lack a concept come first, and are aligned to it if the text has alignments."""
    covered = {word for lexeme in outline.lexemes for word in lexeme.words}
    used = {bracket.concept for bracket in outline.around}
    candidates = []
    for word, form in enumerate(sentence.words):
        senses = vocabulary.evoked_by([form])
        is_done = word in covered if covered else not used.isdisjoint(senses)
        is_minor = form.lower() in FUNCTION_WORDS
        candidates += [(is_done, is_minor, rank, word, sense) for rank, sense in enumerate(senses)]
    evokers: dict[str, Words] = {}
    for is_done, *_, word, concept in sorted(candidates):
        evokers.setdefault(concept, (word,) if covered and may_align and not is_done else ())
    for choice in vocabulary.concepts(evokers, typed):
        yield choice._replace(value=choice.value + write_alignment(evokers.get(choice.value, ())))


def _declared(concepts: Iterable[Suggestion], outline: _Outline, form: str) -> Iterator[Suggestion]:
    for choice in concepts:
        variable = fresh_variable(choice.value, outline.concepts)
        yield choice._replace(value=form.format(variable, choice.value))
