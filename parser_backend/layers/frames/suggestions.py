"""What the frames editor suggests: frames, units and roles, and help at the cursor.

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

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace

from parser_backend.graph import word_id, word_number
from parser_backend.layers.base import Conventions, Query, Suggestion
from parser_backend.layers.frames.inventory import (
    NUMBERED,
    Catalogue,
    base_role,
    evocations,
    targets,
)
from parser_backend.layers.frames.notation import FILLS, FramePhrases, Outline, cut_lines
from parser_backend.layers.frames.value import NULLS, FrameInstance, Inventory, inventory_of
from parser_backend.layers.offsets import WordOffsets, spans_of, words_of
from parser_backend.layers.phrases import Lexeme, Line, PhraseError, narrowed, read_name, spell_name
from parser_backend.lexicons.base import Entry, LexiconRole
from parser_backend.problem import LINE_BREAK, unknown_name
from parser_backend.sentence import Sentence

# Frames, units and roles as lists to choose from.


MOST_FRAMES = 60

_LONGEST_HINT = 240
_STANDINGS = ("core", "core-unexpressed", "peripheral", "extra-thematic")


@dataclass(frozen=True)
class FrameSuggester:
    """Suggests frames, units and roles from the `inventories` that the corpus has chosen."""

    conventions: Conventions
    inventories: Sequence[Inventory]

    @property
    def catalogues(self) -> list[Catalogue]:
        return [Catalogue.of(inventory, self.conventions) for inventory in self.inventories]

    def frames(self, forms: Sequence[str], typed: str) -> list[Suggestion]:
        """Suggest the frames that the words evoke, and then any others that fit what is typed."""
        evoked = (
            _frame(found.frame, found.entry)
            for catalogue in self.catalogues
            for found in evocations(forms, catalogue)
        )
        others = (
            _frame(catalogue.name_of(entry), entry)
            for catalogue in self.catalogues
            if typed.strip()
            for entry in catalogue.search(typed, MOST_FRAMES // len(self.inventories))
        )
        return list(dict.fromkeys([*narrowed(evoked, typed), *others]))

    def units(self, frame: str, forms: Sequence[str]) -> list[Suggestion]:
        """Suggest lexical units, those of the target's lemma first."""
        catalogue = Catalogue.with_frame(frame, self.conventions)
        if not (entry := catalogue.entry(frame)):
            return []
        own = [found.unit for found in evocations(forms, catalogue) if found.frame == frame]
        units = entry.units or [lemma.replace("-", "_") for lemma in entry.lemmas]
        lemmas = {unit.rpartition(".")[0] for unit in own}
        in_order = sorted(
            units, key=lambda u: (u not in own, u.rpartition(".")[0] not in lemmas, u)
        )
        return [Suggestion(unit, entry.sense(unit).definition, unit) for unit in in_order]

    def roles(self, frame: str) -> list[Suggestion]:
        catalogue = Catalogue.with_frame(frame, self.conventions)
        roles = list(catalogue.roles(frame).values())
        if catalogue.inventory == "propbank" and not catalogue.entry(frame):
            roles += NUMBERED
        return list(map(_role, sorted(roles, key=lambda role: _STANDINGS.index(role.standing))))

    def typed_roles(self, frame: str, typed: str) -> list[Suggestion]:
        """Suggest the roles that match `typed`, including PropBank's relative ones (`R-ARG0`)."""
        roles = self.roles(frame)
        if typed and inventory_of(frame) == "propbank":
            roles += [
                _role(LexiconRole(f"R-{r}", f"refers to {r}", "peripheral")) for r, *_ in roles
            ]
        return narrowed(roles, typed)

    def explain_frame(self, frame: str) -> list[Suggestion]:
        entry = Catalogue.with_frame(frame, self.conventions).entry(frame)
        return [Suggestion(frame, entry.gloss, frame), *self.roles(frame)] if entry else []

    def explain_role(self, frame: str, role: str) -> list[Suggestion]:
        name = base_role(role, inventory_of(frame))
        return [suggestion for suggestion in self.roles(frame) if suggestion.value == name]


def _nulls() -> list[Suggestion]:
    return [Suggestion(kind, meaning, kind) for kind, meaning in NULLS.items() if kind.isupper()]


def _frame(name: str, entry: Entry) -> Suggestion:
    core = ", ".join(role.name for role in entry.roles if role.standing == "core")
    return Suggestion(
        name, textwrap.shorten(entry.gloss, _LONGEST_HINT, placeholder=" …") or core, name
    )


def _role(role: LexiconRole) -> Suggestion:
    return Suggestion(
        role.name, f"{role.standing}: {role.description}".removesuffix(": "), role.name
    )


# Completion and help at a place in the text, which is usually unfinished.


def _complete(
    text: str, offset: int, typed: str, phrases: FramePhrases, offers: FrameSuggester
) -> list[Suggestion]:
    """What can stand in place of `typed`, which ends at `offset`."""
    *above, line = cut_lines(text[: max(offset - len(typed), 0)])
    if line.comment or line.unit:
        return []
    if line.is_target and line.name:
        return narrowed(offers.units(_name(line), _forms(line, phrases)), typed)
    if line.is_target:
        frames = offers.frames(_forms(line, phrases), typed)
        return [frame._replace(value=spell_name(frame.value)) for frame in frames]
    words = [Suggestion(name, "", name) for name in phrases.names]
    if line.sign:
        return narrowed(words if line.words else [*words, *_nulls()], typed)
    if line.words or not line.text or not (frame := _frame_above(above)):
        return narrowed(words, typed)
    roles = offers.typed_roles(frame, typed)
    ending = "" if text[offset:].startswith(FILLS) else f"{FILLS} "
    return [role._replace(value=spell_name(role.value) + ending) for role in roles]


def _explain(text: str, offset: int, offers: FrameSuggester) -> list[Suggestion]:
    *above, start = LINE_BREAK.split(text[: max(offset, 0)])
    lines = cut_lines(text)[: len(above) + 1]
    line, frame = lines[-1], _frame_above(lines)

    def under(lexemes: Sequence[Lexeme]) -> bool:
        return bool(lexemes) and lexemes[0].start <= len(start) <= lexemes[-1].end

    if not frame or not line.name:
        return []
    if line.is_target:
        unit = read_name(*(lexeme.text for lexeme in line.unit)) if under(line.unit) else None
        defined = [s for s in offers.units(frame, ()) if s.value == unit and s.hint]
        return defined or offers.explain_frame(frame)
    null = [s for s in _nulls() if under(line.words) and [s.value] == [x.text for x in line.words]]
    return null or offers.explain_role(frame, _name(line))


def _name(line: Line) -> str:
    return read_name(line.name.text) if line.name else ""


def _frame_above(lines: Sequence[Line]) -> str:
    return next((_name(line) for line in reversed(lines) if line.is_target), "")


def _forms(line: Line, phrases: FramePhrases) -> list[str]:
    try:
        return [phrases.sentence.words[word] for word in words_of(phrases.read(line.words))]
    except PhraseError:
        return [lexeme.text for lexeme in line.words]


KINDS = ("targets", "frame", "unit", "role", "null", "help", "complete", "help-at")


def suggest(
    text: str, sentence: Sentence, query: Query, offers: FrameSuggester
) -> list[Suggestion]:
    if query.kind not in KINDS:
        raise unknown_name("query", query.kind, KINDS)
    if query.kind == "targets":
        return _targets(sentence, offers)
    if query.kind == "null":
        return narrowed(_nulls(), query.typed)
    if query.kind == "complete":
        return _complete(text, query.offset, query.typed, FramePhrases(sentence), offers)
    if query.kind == "help-at":
        return _explain(text, query.offset, offers)
    if paragraph := Outline(text, sentence).paragraphs.get(next(iter(query.nodes), "")):
        return _for_instance(paragraph.bare, sentence, query, offers)
    words = set(map(word_number, query.nodes))
    forms = [form for number, form in enumerate(sentence.words) if number in words]
    return offers.frames(forms, query.typed) if query.kind == "frame" else []


def _targets(sentence: Sentence, offers: FrameSuggester) -> list[Suggestion]:
    ruler, likeliest = WordOffsets(sentence), dict[tuple[int, ...], str]()
    for catalogue in offers.catalogues:
        likeliest = dict(targets(sentence.words, catalogue)) | likeliest
    return [
        Suggestion(ruler.text(spans_of(words)), frame, " ".join(map(word_id, words)))
        for words, frame in sorted(likeliest.items())
    ]


def _for_instance(
    instance: FrameInstance, sentence: Sentence, query: Query, offers: FrameSuggester
) -> list[Suggestion]:
    frame, typed, forms = instance.frame, query.typed, [sentence.words[n] for n in instance.words]
    if query.kind == "frame":
        return replace(offers, inventories=[instance.inventory]).frames(forms, typed)
    if query.kind == "unit":
        return narrowed(offers.units(frame, forms), typed)
    if query.kind == "role":
        return offers.typed_roles(frame, typed)
    return offers.explain_frame(frame)
