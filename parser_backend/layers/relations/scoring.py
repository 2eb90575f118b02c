"""Scores, agreement and adjudication on one sentence's spans and relations."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import TypeAlias

from parser_backend.layers.base import Claim
from parser_backend.layers.relations.document import DISTANT
from parser_backend.layers.relations.value import (
    Letters,
    Markable,
    Pieces,
    Relation,
    Relations,
    describe_attributes,
    sorted_attributes,
    unused_name,
    words_in_name,
)
from parser_backend.layers.spans.scoring import LABEL_ALPHA
from parser_backend.review.referee import Coding, Measure, Referee, Statement, contents, spelled
from parser_backend.schemes import NOTE
from parser_backend.sentence import Sentence

_Place: TypeAlias = tuple[Pieces, int]
"""A span's words, and how many on the same words come before it. Names may differ by person."""


def claims(value: Relations) -> dict[str, list[Claim]]:
    spans = {span.name: span for span in value.spans}

    def claim(label: str, *ends: Markable) -> Claim:
        shape = [(len(end.words), end.pieces[0].skip, end.pieces[-1].trim) for end in ends]
        return Claim(tuple(word for end in ends for word in end.words), f"{label} {shape}")

    near = [(r, spans[r.source], spans[r.target]) for r in value.relations if r.target in spans]
    owners = [(span.attributes, [span]) for span in value.spans]
    owners += [(each.attributes, ends) for each, *ends in near]
    found = {
        "labelled": [claim(span.label, span) for span in value.spans],
        "unlabelled": [claim("", span) for span in value.spans],
        "relations": [claim(each.label, *ends) for each, *ends in near],
        "unlabelled_relations": [claim("", *ends) for _, *ends in near],
        "attributes": [
            claim(f"{key}={text}", *ends)
            for attributes, ends in owners
            for key, text in attributes
            if key != NOTE
        ],
    }
    return {"f1": [*found["labelled"], *found["relations"], *found["attributes"]], **found}


class RelationsReferee(Referee[Relations]):
    """Each span, attribute and relation is ruled on by itself."""

    measures = (
        Measure("f1", "F1 on all within a sentence"),
        Measure("labelled", "Labelled F1 on spans"),
        Measure("unlabelled", "Unlabelled F1 on spans"),
        Measure("relations", "F1 on relations within a sentence"),
        Measure(DISTANT, "F1 on relations between sentences"),
        Measure("attributes", "F1 on attributes"),
        LABEL_ALPHA,
    )
    aspects = ("span", "relation", "attribute")

    def codings(self, value: Relations, sentence: Sentence) -> Mapping[str, Coding]:
        places = _places(value)
        labels: dict[Hashable, str] = {places[s.name]: s.label for s in value.spans if s.label}
        for each in (each for each in value.relations if each.target in places):
            labels[places[each.source], places[each.target]] = each.label
        return {LABEL_ALPHA.name: labels}

    def statements(self, values: Sequence[Relations], sentence: Sentence) -> list[list[Statement]]:
        # A name that somebody has kept through a change is one that other sentences may use.
        letters, names = Letters(sentence), dict[_Place, str]()
        for value in values:
            for name, place in _places(value).items():
                if place not in names or names[place] == letters.usual_name(place[0]):
                    names[place] = name
        return [list(_statements(value, names, sentence)) for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Relations:
        letters, spans, names = Letters(sentence), dict[str, Markable](), dict[_Place, str]()

        def add(place: _Place, span: Markable) -> None:
            name = unused_name(span.name, spans)
            spans[name], names[place] = span._replace(name=name), names.get(place, name)

        def name_of(end: _Place | str) -> str:
            if not isinstance(end, str) and end not in names:
                add(end, Markable(end[0], letters.usual_name(end[0])))
            return end if isinstance(end, str) else names[end]

        for place, span in dict.fromkeys(contents(statements, "span")):
            add(place, span)
        for place, attribute in contents(statements, "attribute"):
            span = spans[name_of(place)]
            said = sorted_attributes([*span.attributes, attribute])
            spans[span.name] = span._replace(attributes=said)
        relations = [
            each._replace(source=name_of(source), target=name_of(target))
            for source, target, each in contents(statements, "relation")
        ]
        return Relations.of(spans.values(), relations)


def _places(value: Relations) -> dict[str, _Place]:
    before, places = Counter[Pieces](), {}
    for span in sorted(value.spans, key=lambda span: span.label):
        places[span.name] = span.pieces, before[span.pieces]
        before[span.pieces] += 1
    return places


def _statements(
    value: Relations, names: Mapping[_Place, str], sentence: Sentence
) -> Iterator[Statement]:
    places, of_spans, texts = _places(value), dict[str, Statement](), dict[str, str]()
    for span in value.spans:
        place, words = places[span.name], span.words
        text = texts[span.name] = spelled(words, sentence)
        content = place, span._replace(name=names[place], attributes=())
        says = f"{text} = {span.label}" if span.label else text
        yield (own := Statement("span", content, says, span.label or "span", words, words))
        of_spans[span.name] = own
        for attribute in span.attributes:
            said, topics = describe_attributes((attribute,)), [(place, attribute[0])]
            says = f"{text}: {said}"
            yield Statement("attribute", (place, attribute), says, said, words, topics, [own])
    for each in value.relations:
        source, target = places[each.source], places.get(each.target, each.target)
        needs = [of_spans[name] for name in (each.source, each.target) if name in of_spans]
        other = texts.get(each.target) or f"{words_in_name(each.target)} (another sentence)"
        arrow = f"{'←' if each.symmetric else '–'}{each.label}→"
        says = f"{texts[each.source]} {arrow} {other} {describe_attributes(each.attributes)}"
        related = source, target, Relation("", each.label, "", each.symmetric, each.attributes)
        words = tuple(sorted({word for need in needs for word in need.words}))
        pair = frozenset((source, target))
        yield Statement("relation", related, says.strip(), each.label, words, [pair], needs)
