"""What the AMR editor suggests: concepts, roles, templates, and help at the cursor.

| Kind | Nodes | Offers | Each `value` is for |
|---|---|---|---|
| `complete` | | what can be written at `offset` | replacing `typed` in the text |
| `word` | words | concepts, constants and fragments that they evoke | the value of `add` |
| `template` | any words | names, a date and quantities, filled from them | the value of `add` |
| `concept` | a node | other concepts for it | the value of `set` |
| `name` | an entity or words, then fragments | types with a `:wiki` | `name` or `replace` |
| `role` | a head, perhaps a dependent | roles, with what they mean there | any edit's role |
| `help` | a node | its concept and gloss, then each of its roleset's roles | nothing |
| `help-at` | | the same for what is at `offset`; for a role, its meaning alone | nothing |

For `complete`, `typed` runs back from `offset` to white space, a bracket or a slash, and includes
a role's colon. It may be empty. A new concept comes with a free variable where it needs one:
`w / want-01` after `(`, and `(b / boy)` after a role, where variables and constants are offered
too. In a text that has alignments, it comes with its word's: `b / boy~e.1`.
`complete` and `help-at` work on unreadable text.

The dependent of `role` is a node, or else the value that is about to be added. The head may be
such a value too. Help is empty when nothing is known. With no word, `word` lists any concepts.
The fragments of `name` are the corpus's earlier ones, each as often as it was used.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from parser_backend.graph import word_number
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.alignments import aligned
from parser_backend.layers.amr.lexical_cues import (
    CUES,
    FUNCTION_WORDS,
    PLACES,
    dates,
    numbers,
    rank_of,
    stems,
)
from parser_backend.layers.amr.names import COMMON_TYPES, NamedEntity, name_choices
from parser_backend.layers.amr.notation import AmrLexeme, lex
from parser_backend.layers.amr.value import (
    Amr,
    Constant,
    Instance,
    Reference,
    Site,
    Target,
    Words,
    fresh_variable,
    is_concept,
    lemma_of,
    name_sites,
    quote,
    write_alignment,
)
from parser_backend.layers.amr.vocabulary import AmrVocabulary, narrowed
from parser_backend.layers.base import Query, Suggestion
from parser_backend.problem import LINE_BREAK, unknown_name
from parser_backend.sentence import Sentence

# Completion and help at a place in the text, which is usually unfinished.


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
    text: str, sentence: Sentence, query: Query, vocabulary: AmrVocabulary
) -> Iterable[Suggestion]:
    """Suggest concepts, roles, variables or constants for the cursor's place in PENMAN text.

    >>> text = "(b / boy :ARG0-of (g / go :b"
    >>> query = Query("complete", (), ":b", len(text))
    >>> complete(text, Sentence(""), query, AmrVocabulary())[0].value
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


def _explain(text: str, offset: int, vocabulary: AmrVocabulary) -> list[Suggestion]:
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


def _touches(lexeme: AmrLexeme, line: int, column: int) -> bool:
    place = lexeme.place
    return place.line == line and place.column <= column <= place.column + place.length


def _is_in_string_or_comment(text: str) -> bool:
    last_line = LINE_BREAK.split(text)[-1]
    return any(lexeme.kind in ("quote", "comment") for lexeme in lex(last_line))


def _concepts(
    sentence: Sentence, outline: _Outline, vocabulary: AmrVocabulary, typed: str, may_align: bool
) -> Iterator[Suggestion]:
    """Suggest concepts, first for words that lack one, aligned if the text has alignments."""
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


# Fragments for names, dates and quantities, filled from words as far as they tell.


_UNITS = {
    "temporal": "second minute hour day week month year decade century",
    "distance": "millimeter centimeter meter kilometer inch foot yard mile",
    "monetary": "dollar cent euro pound yen yuan franc",
    "mass": "milligram gram kilogram ounce ton",
    "volume": "milliliter liter gallon",
    "temperature": "degree celsius fahrenheit kelvin",
    "area": "acre hectare",
}
_KINDS = {unit: kind for kind, units in _UNITS.items() for unit in units.split()}
_UNIT_SPELLINGS = {
    "$": "dollar", "€": "euro", "£": "pound", "feet": "foot", "metre": "meter", "litre": "liter",
    "kilometre": "kilometer", "km": "kilometer", "cm": "centimeter", "mm": "millimeter",
    "kg": "kilogram", "mg": "milligram", "ml": "milliliter",
}  # fmt: skip
_DATE_PARTS = {
    ":weekday": "monday tuesday wednesday thursday friday saturday sunday",
    ":dayperiod": "morning afternoon evening night",
    ":season": "spring summer autumn fall winter",
}
_DATE_ROLES = {name: role for role, names in _DATE_PARTS.items() for name in names.split()}


class _Template(NamedTuple):
    """A fragment to suggest. It `fits` if the words are plainly of its kind."""

    label: str
    fragment: str
    fits: bool = False

    def suggestion(self) -> Suggestion:
        fragment = notation.write(notation.read(self.fragment).require(), one_line=True)
        return Suggestion(self.label, fragment, fragment)


def _templates(forms: Sequence[str], typed: str) -> list[Suggestion]:
    """Suggest templates, those that fit first. The label is the kind; the hint, the fragment.

    >>> _templates(["three", "days"], "")[0].value
    '(t / temporal-quantity :quant 3 :unit (d / day))'
    """
    ranked = sorted(_filled(forms), key=lambda template: not template.fits)
    start = re.compile(rf"(?<!\w){re.escape(typed.strip().lower())}")
    return [template.suggestion() for template in ranked if start.search(template.label)]


def _entities_in(forms: Sequence[str]) -> list[Suggestion]:
    """The place, date or quantity that the words plainly are."""
    return [template.suggestion() for template in _filled(forms) if template.fits]


def _literals_in(forms: Sequence[str]) -> list[Suggestion]:
    """The constant that the words spell, if they do."""
    keys = tuple(form.lower() for form in forms)
    found = [number for span, number in numbers(keys) if len(span.places) == len(keys)]
    found += [label for label, phrases in CUES.items() if keys in phrases and not is_concept(label)]
    return [Suggestion(constant, "", constant) for constant in found]


def _filled(forms: Sequence[str]) -> list[_Template]:
    keys = [form.lower() for form in forms]
    return [*_names(forms), *_quantities(keys), _date(keys), *_strings(forms)]


def _names(forms: Sequence[str]) -> Iterator[_Template]:
    """Yield a name template for each entity type. With no words, the name is `?`."""
    place = PLACES.get(" ".join(forms))
    for kind in COMMON_TYPES:
        known = place.name.split() if place and kind == place.kind else []
        parts = {f":op{n}": quote(part) for n, part in enumerate(known or forms or ["?"], 1)}
        name = _fragment("name", parts)
        yield _Template(f"name: {kind}", _fragment(kind, {":name": name}), fits=bool(known))


def _strings(forms: Sequence[str]) -> Iterator[_Template]:
    value = {":value": quote(" ".join(forms) or "?")}
    for kind in ("string", "phone-number", "url", "email-address"):
        yield _Template(kind, _fragment(f"{kind}-entity", value))


def _date(keys: Sequence[str]) -> _Template:
    _, numbered = max(dates(keys), key=lambda date: len(date[0].places), default=(0, {}))
    fields = {f":{role.lstrip(':')}": number for role, number in numbered.items()}
    fields |= {_DATE_ROLES[key]: f"({key})" for key in keys if key in _DATE_ROLES}
    return _Template("date", _fragment("date-entity", fields), fits=bool(fields))


def _quantities(keys: Sequence[str]) -> Iterator[_Template]:
    _, number = max(numbers(keys), key=lambda n: len(n[0].places), default=(0, ""))
    if number and any(key == "percent" or key.endswith("%") for key in keys):
        percentage = _fragment("percentage-entity", {":value": number})
        yield _Template("quantity: percentage", percentage, fits=True)
    unit = _unit(keys)
    fields = ({":quant": number} if number else {}) | ({":unit": f"({unit})"} if unit else {})
    for kind in [_KINDS[unit]] if unit else _UNITS:
        yield _Template(
            f"quantity: {kind}", _fragment(f"{kind}-quantity", fields), len(fields) == 2
        )
    if number and not unit:
        yield _Template(
            "quantity: age", _fragment("temporal-quantity", fields | {":unit": "(year)"})
        )
    if rank := next(filter(None, map(rank_of, keys)), None):
        ordinal = _fragment("ordinal-entity", {":value": str(rank)})
        yield _Template("quantity: ordinal", ordinal, fits=len(keys) == 1)


def _unit(keys: Sequence[str]) -> str | None:
    """Find the unit among the words. The last wins, since `second` may be an ordinal."""
    spellings = (s for key in reversed(keys) for s in (key[:1], *sorted(stems(key))))
    units = (_UNIT_SPELLINGS.get(spelling, spelling) for spelling in spellings)
    return next((unit for unit in units if unit in _KINDS), None)


def _fragment(concept: str, fields: Mapping[str, str]) -> str:
    return f"({concept} {' '.join(f'{role} {value}' for role, value in fields.items())})"


MOST_SUGGESTIONS = 60


class _Asked(NamedTuple):
    text: str
    sentence: Sentence
    query: Query
    vocabulary: AmrVocabulary

    @property
    def forms(self) -> list[str]:
        """The words among the query's nodes."""
        numbers, words = set(map(word_number, self.query.nodes)), self.sentence.words
        return [form for number, form in enumerate(words) if number in numbers]

    def sites(self) -> dict[str, Site]:
        """Where each node is declared."""
        value = notation.read(self.text).value or Amr()
        named = zip(name_sites(value), aligned(value, self.sentence).sites, strict=True)
        return {names.node: s for names, s in named if not isinstance(s.target, Reference)}

    def targets(self) -> list[Target]:
        """What each of the query's nodes is, or would be once it was added."""
        sites = self.sites()
        return [sites[node].target if node in sites else _unborn(node) for node in self.query.nodes]


def suggest(
    text: str, sentence: Sentence, query: Query, vocabulary: AmrVocabulary
) -> list[Suggestion]:
    """Answer one of the editor's queries.

    >>> sentence, query = Sentence.from_forms(["we", "swam"]), Query("word", ("w0",))
    >>> suggest("", sentence, query, AmrVocabulary())[0].value
    'we'
    """
    if query.kind not in KINDS:
        raise unknown_name("query", query.kind, KINDS)
    distinct: dict[str, Suggestion] = {}
    for suggestion in KINDS[query.kind](_Asked(text, sentence, query, vocabulary)):
        distinct.setdefault(suggestion.value or suggestion.label, suggestion)
        if len(distinct) == MOST_SUGGESTIONS:
            break
    return list(distinct.values())


def _complete(asked: _Asked) -> Iterable[Suggestion]:
    return complete(*asked)


def _word(asked: _Asked) -> Iterable[Suggestion]:
    vocabulary, forms, typed = asked.vocabulary, asked.forms, asked.query.typed
    concepts = vocabulary.concepts(vocabulary.evoked_by(forms), typed)
    entities = narrowed(_entities_in(forms), typed)
    yield from narrowed(_literals_in(forms), typed)
    # A lone word in lower case is seldom an entity: `may`, `fall`, `second`.
    is_plain = len(forms) == 1 and forms[0].isalpha() and forms[0].islower()
    yield from chain(concepts, entities) if is_plain else chain(entities, concepts)


def _template(asked: _Asked) -> Iterable[Suggestion]:
    return _templates(asked.forms, asked.query.typed)


def _concept(asked: _Asked) -> Iterable[Suggestion]:
    vocabulary, words, typed = asked.vocabulary, asked.sentence.words, asked.query.typed
    if not (site := asked.sites().get(next(iter(asked.query.nodes), ""))):
        return ()
    forms = [words[word] for word in site.target.words if word < len(words)]
    if not isinstance(node := site.target, Instance):
        return narrowed([*vocabulary.constants(site.role), *_literals_in(forms)], typed)
    likely = [*vocabulary.evoked_by(forms), *vocabulary.evoked_by([lemma_of(node.concept)])]
    return vocabulary.concepts(likely, typed)


def _name(asked: _Asked) -> Iterable[Suggestion]:
    known = [NamedEntity.of(target) for target in asked.targets()]
    current = NamedEntity.spelled(asked.forms) if asked.forms else next(iter(known), None)
    earlier = [entity for entity in known[1:] if entity]
    return name_choices(current, earlier, asked.query.typed) if current else ()


def _role(asked: _Asked) -> Iterable[Suggestion]:
    head, dependent, *_ = *asked.targets(), None, None
    taken = [branch.role for branch in head.branches] if isinstance(head, Instance) else []
    return asked.vocabulary.roles(_label(head), _label(dependent), taken, asked.query.typed)


def _help(asked: _Asked) -> Iterable[Suggestion]:
    return asked.vocabulary.explain(_label(next(iter(asked.targets()), None)))


def _help_at(asked: _Asked) -> Iterable[Suggestion]:
    return _explain(asked.text, asked.query.offset, asked.vocabulary)


def _unborn(typed: str) -> Instance:
    fragment = notation.read(typed).value or Amr()
    return fragment.top or Instance("", typed)


def _label(target: Target | None) -> str:
    if isinstance(target, Instance):
        return target.concept
    return target.text if isinstance(target, Constant) else ""


KINDS: dict[str, Callable[[_Asked], Iterable[Suggestion]]] = {
    "complete": _complete,
    "word": _word,
    "template": _template,
    "concept": _concept,
    "name": _name,
    "role": _role,
    "help": _help,
    "help-at": _help_at,
}
