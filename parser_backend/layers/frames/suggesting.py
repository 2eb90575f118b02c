"""What an editor offers, likeliest first. What has been `typed` narrows a list, but not `targets`.

| Kind | Nodes | Offers | Label | Hint | Value |
|---|---|---|---|---|---|
| `targets` | | the words that can evoke a frame | their text | their likeliest frame | `w3 w5` |
| `frame` | words, or an instance | the frames that they evoke; if anything is typed, any frame | name | definition | name |
| `unit` | an instance | its frame's units | name | definition | name |
| `role` | an instance | its frame's roles, core first | name | `core: The one who buys` | name |
| `null` | | the null instantiations | `DNI` | meaning | `DNI` |
| `help` | an instance | its frame with the whole definition, then as `role` | | | |
| `complete` | | what can be written at `offset` | | | replaces `typed` |
| `help-at` | | as `help` on a target's line; else the role, unit or null at `offset` alone | | | |

`targets` is in the order of the sentence. A word may be in several: `gave`, `gave up`, `gave … up`.
It and `frame` keep to the corpus's inventories, but an instance's frames are of its own inventory.
Where a lexicon has no definitions, a frame's hint lists its core roles.

A role's hint is its standing (`core`, `core-unexpressed`, `peripheral` or `extra-thematic`), and
then `: ` and its definition if it has one. PropBank's `ARGM-` roles are peripheral, and its `R-`
roles are offered once something is typed.

For `complete`, `typed` runs back from `offset` to white space, and may be empty. It offers words
at the start of a line and after a role, frames after `=`, units after the frame, and roles (as
`Buyer: `) after an indent. All kinds work on unreadable text, with the instances that can be read.
Nothing is offered for an instance that is not there.
"""  # noqa: E501

from dataclasses import replace

from parser_backend.graph import word_id, word_number
from parser_backend.layers.base import Query, Suggestion
from parser_backend.layers.frames import completion, evoking
from parser_backend.layers.frames.notation import Outline
from parser_backend.layers.frames.offers import Offers, nulls
from parser_backend.layers.frames.phrases import Phrases
from parser_backend.layers.frames.value import Instance
from parser_backend.layers.phrasing.offsets import Ruler
from parser_backend.layers.phrasing.runs import spans_of
from parser_backend.layers.phrasing.typeahead import narrowed
from parser_backend.problem import unknown_name
from parser_backend.sentence import Sentence

KINDS = ("targets", "frame", "unit", "role", "null", "help", "complete", "help-at")


def suggest(text: str, sentence: Sentence, query: Query, offers: Offers) -> list[Suggestion]:
    if query.kind not in KINDS:
        raise unknown_name("query", query.kind, KINDS)
    if query.kind == "targets":
        return _targets(sentence, offers)
    if query.kind == "null":
        return narrowed(nulls(), query.typed)
    if query.kind == "complete":
        return completion.complete(text, query.offset, query.typed, Phrases(sentence), offers)
    if query.kind == "help-at":
        return completion.explain(text, query.offset, offers)
    if paragraph := Outline(text, sentence).paragraphs.get(next(iter(query.nodes), "")):
        return _for_instance(paragraph.bare, sentence, query, offers)
    words = set(map(word_number, query.nodes))
    forms = [form for number, form in enumerate(sentence.words) if number in words]
    return offers.frames(forms, query.typed) if query.kind == "frame" else []


def _targets(sentence: Sentence, offers: Offers) -> list[Suggestion]:
    ruler, likeliest = Ruler(sentence), dict[tuple[int, ...], str]()
    for catalogue in offers.catalogues:
        likeliest = dict(evoking.targets(sentence.words, catalogue)) | likeliest
    return [
        Suggestion(ruler.text(spans_of(words)), frame, " ".join(map(word_id, words)))
        for words, frame in sorted(likeliest.items())
    ]


def _for_instance(
    instance: Instance, sentence: Sentence, query: Query, offers: Offers
) -> list[Suggestion]:
    frame, typed, forms = instance.frame, query.typed, [sentence.words[n] for n in instance.words]
    if query.kind == "frame":
        return replace(offers, inventories=[instance.inventory]).frames(forms, typed)
    if query.kind == "unit":
        return narrowed(offers.units(frame, forms), typed)
    if query.kind == "role":
        return offers.typed_roles(frame, typed)
    return offers.explain_frame(frame)
