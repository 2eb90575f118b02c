"""An own scheme of relations as a layer, as one sentence sees it. `document` sees them all."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from parser_backend.graph import Graph
from parser_backend.layers import title_of_scheme
from parser_backend.layers.base import (
    Carried,
    Claim,
    Conventions,
    Edit,
    Editor,
    Introduction,
    Layer,
    Query,
    Reading,
    Suggestion,
)
from parser_backend.layers.phrases import EQUALS, narrowed, plain_lines, spell_name
from parser_backend.layers.relations import checks, editing, notation, scoring
from parser_backend.layers.relations.document import DocumentRelations
from parser_backend.layers.relations.value import Relations, graph
from parser_backend.problem import Problem
from parser_backend.retokenising import Retokenisation
from parser_backend.schemes import (
    ANY_TEXT,
    ATTRIBUTES,
    FREE_ATTRIBUTES,
    RELATIONS,
    SYMMETRIC_RELATIONS,
)
from parser_backend.sentence import Json, Sentence


class RelationScheme(Layer[Relations]):
    """
    >>> layer, sentence = RelationScheme("rel-links"), Sentence.from_forms("Ana lost her key".split())
    >>> layer.edit("", sentence, Edit("attach", ("w0", "w2"), value="antecedent"))
    'her -antecedent-> Ana'
    """  # noqa: E501

    introduction = Introduction(
        "Your own relations",
        "Spans, and arcs between them, as they were defined for this corpus.",
        "relations",
    )
    pictures = ("relations",)

    def __init__(self, name: str) -> None:
        self.name, self.title = name, title_of_scheme(name)

    def empty(self, sentence: Sentence) -> Relations:
        return Relations()

    def interpret(self, text: str, sentence: Sentence) -> Reading[Relations]:
        return notation.read(text, sentence)

    def write(self, value: Relations, sentence: Sentence) -> str:
        return notation.write(value, sentence)

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        return notation.RelationPhrases(sentence).names

    def check(
        self, value: Relations, sentence: Sentence, conventions: Conventions
    ) -> Iterator[Problem]:
        return checks.check(value, sentence, self.name, conventions)

    def graph(self, value: Relations, sentence: Sentence) -> Graph:
        return graph(value, sentence)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        value = self.read(text, sentence).require()
        wanted = editing.apply(value, sentence, edit, conventions or Conventions())
        return notation.rewrite(text, sentence, wanted, sentence)

    def carry(
        self, value: Relations, change: Retokenisation, text: str | None = None
    ) -> Carried[Relations]:
        carried = editing.carry(value, change)
        kept = text and notation.rewrite(text, change.old, carried.value, change.new)
        return replace(carried, text=kept or None)

    def join(
        self,
        first: tuple[Relations, Sentence],
        second: tuple[Relations, Sentence],
        joined: Sentence,
    ) -> Carried[Relations]:
        return Carried(editing.join(first[0], second[0], len(first[1].words), joined))

    def labels(self, value: Relations) -> Mapping[str, Collection[str]]:
        attributes = [
            *(s.attributes for s in value.spans),
            *(r.attributes for r in value.relations),
        ]
        return {
            self.name: {span.label for span in value.spans if span.label},
            RELATIONS: {each.label for each in value.relations},
            SYMMETRIC_RELATIONS: {each.label for each in value.relations if each.symmetric},
            ATTRIBUTES: {key for each in attributes for key, _ in each} - FREE_ATTRIBUTES.keys(),
        }

    def claims(self, value: Relations, sentence: Sentence) -> dict[str, list[Claim]]:
        return scoring.claims(value)

    def editor(self) -> "RelationsEditor":
        return RelationsEditor(self)

    def referee(self) -> scoring.RelationsReferee:
        return scoring.RelationsReferee(self)

    def document(self) -> DocumentRelations:
        return DocumentRelations(self.name)


class RelationsEditor(Editor[Relations]):
    def rewrite(self, text: str, value: Relations, sentence: Sentence) -> str:
        return notation.rewrite(text, sentence, value, sentence)

    def suggest(
        self, text: str, sentence: Sentence, query: Query, conventions: Conventions
    ) -> Sequence[Suggestion]:
        """Complete a word, a label, an arrow or an attribute, by the place in the line."""
        line = plain_lines(text[: max(query.offset - len(query.typed), 0)])[-1]
        sign, said = notation.sign_in(line), [lexeme.text for lexeme in line.words]
        if line.comment:
            return ()
        if sign is None and said and query.typed.startswith(("-", "<")):
            offered = _arrows(conventions)
        elif EQUALS not in said:
            offered = dict.fromkeys(self.layer.names(sentence), "")
        elif sign == len(said) - 1:
            labels = _meanings(self.layer.name, conventions).items()
            offered = {notation.spell_label(label): meaning for label, meaning in labels}
        else:
            offered = _attributes(conventions)
        return narrowed((Suggestion(x, hint, x) for x, hint in offered.items()), query.typed)

    def measures(self, value: Relations, sentence: Sentence) -> Mapping[str, Json]:
        return {"spans": len(value.spans), "relations": len(value.relations)}


def _meanings(label_set: str, conventions: Conventions) -> dict[str, str]:
    labels, _ = conventions.label_sets.get(label_set, ((), False))
    meanings = conventions.scheme.meanings_by_set[label_set] if conventions.scheme else {}
    return meanings or dict.fromkeys(sorted(labels), "")


def _arrows(conventions: Conventions) -> dict[str, str]:
    symmetric = _meanings(SYMMETRIC_RELATIONS, conventions)
    return {
        f"{'<' * (label in symmetric)}-{spell_name(label)}->": meaning
        for label, meaning in _meanings(RELATIONS, conventions).items()
    }


def _attributes(conventions: Conventions) -> dict[str, str]:
    offered = dict[str, str]()
    for name, meaning in _meanings(ATTRIBUTES, conventions).items():
        defined = conventions.scheme and conventions.scheme.attribute(name)
        values = (
            [EQUALS + spell_name(v) * (v != ANY_TEXT) for v in defined.values] if defined else []
        )
        offered |= {notation.spell_label(name) + value: meaning for value in values or [""]}
    return offered | {name + EQUALS: meaning for name, meaning in FREE_ATTRIBUTES.items()}
