"""Problems with the way that a text names its words and variables, and how to mend them."""

from collections.abc import Iterator
from itertools import pairwise

from parser_backend.graph import word_id
from parser_backend.layers.gfl.interpretation import Interpretation
from parser_backend.layers.gfl.lexing import Line
from parser_backend.layers.gfl.syntax import Term
from parser_backend.layers.gfl.value import Lexical
from parser_backend.layers.gfl.vocabulary import Vocabulary
from parser_backend.layers.gfl.wording import listed, quoted
from parser_backend.problem import Place, Problem


def misspellings(lines: list[Line], vocabulary: Vocabulary) -> Iterator[Problem]:
    lexemes = [lexeme for line in lines for lexeme in line.lexemes]
    unstarred = [lexeme for lexeme in lexemes if lexeme.kind not in ("*", "**")]
    defined = {a.text for a, b in pairwise(unstarred) if b.kind == "::"}
    for kind, text, place, words in lexemes:
        if kind == "variable" and text not in defined:
            message = (
                f"`{text}` is never defined: add `{text} :: {{conjuncts}} :: {{coordinators}}`"
            )
            yield Problem("error", message, place)
        elif len(words) > 1:
            fixes = tuple(vocabulary.names[number] for number in words)
            times = "twice" if len(words) == 2 else f"{len(words)} times"
            message = f"{quoted(text)} occurs {times}: write {listed(map(quoted, fixes), 'or')}"
            yield Problem("error", message, place, tuple(map(word_id, words)), fixes=fixes)
        elif kind == "word" and not words:
            fixes = vocabulary.nearest(text)
            advice = f"did you mean {listed(map(quoted, fixes), 'or')}?"
            message = f"{quoted(text)} is not a token of the sentence: "
            message += (
                advice if fixes else "write tokens as they are shown, or `//` before a comment"
            )
            yield Problem("error", message, place, fixes=fixes)


def with_escape(problem: Problem, lines: list[Line], vocabulary: Vocabulary) -> Problem:
    """A mark that is out of place may have been meant as the token that looks like it."""
    line, column, length = problem.place or Place(1)
    mark = lines[line - 1].text[column - 1 :][:length]
    names = tuple(vocabulary.names[number] for number in vocabulary.find(mark))
    if not names:
        return problem
    message = f"{problem.message}. The token is written {listed(map(quoted, names), 'or')}"
    return Problem("error", message, problem.place, fixes=(*names, *problem.fixes))


def shared_words(interpretation: Interpretation, vocabulary: Vocabulary) -> Iterator[Problem]:
    """A word of a multiword belongs to no other node."""
    uses = [
        (term, node)
        for term, meaning in interpretation.meanings.items()
        for node in meaning
        if term.kind in ("word", "[") and isinstance(node, Lexical)
    ]
    holders: dict[int, tuple[Term, Lexical]] = {}
    for term, node in sorted(uses, key=lambda use: (-len(use[1].words), use[0].place)):
        for number in node.words:
            other, holder = holders.setdefault(number, (term, node))
            if holder != node:
                whole = f"[{' '.join(vocabulary.names[n] for n in holder.words)}]"
                message = (
                    f"{quoted(vocabulary.names[number])} belongs to {quoted(whole)} "
                    f"(line {other.place.line}): write the whole multiword, or take it out of that"
                )
                yield Problem("error", message, term.place, (word_id(number),), fixes=(whole,))
                break
