"""What the editors' routes share: the layers' descriptions, the parser, and changes of tokens."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from sqlalchemy.orm import Session

from annotator.corpus.parallel.word_links import LinkEdit
from annotator.models.corpus_models import local_parser
from annotator.store.accounts import Role
from annotator.store.sentences import unpack_sentence
from annotator.store.tables import Corpus, State, StoredSentence
from annotator.web.access import require, visibility_or_403, visitor
from annotator.web.services import editing_conventions, sentence_or_404, services
from annotator.workbench.completion import Completer, guidance_for
from annotator.workbench.layer_state import LayerState
from annotator.workbench.source import LinkedSource, save_links, source_of
from annotator.workbench.tokens import (
    TokenEdit,
    apply_token_edit,
    undo_token_edit,
    undoable,
)
from annotator.workbench.view import Viewer
from annotator.workbench.visibility import Visibility
from parser_backend.guidance import Guidance
from parser_backend.identification import guess_language
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, Introduction, LabelSet
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.schemes import Scheme


@dataclass(frozen=True)
class LabelChoices:
    """A label set, with the meaning of each label that has a known one."""

    labels: dict[str, str]
    closed: bool


@dataclass(frozen=True)
class LayerInfo:
    name: str
    title: str
    introduction: Introduction | None
    pictures: Sequence[str]
    label_sets: dict[str, LabelChoices]
    scheme: Scheme | None
    permitted: dict[str, list[str]]
    """What the layer's official validator accepts, by `OfficialValidator.permitted`'s keys."""


def describe_layer(name: str, conventions: Conventions | None = None) -> LayerInfo:
    layer = get_layer(name)
    own = {key: LabelSet(frozenset(labels)) for key, labels in layer.inventory.items()}
    label_sets = {}
    for key, (labels, closed) in (conventions.label_sets if conventions else own).items():
        meanings = layer.inventory.get(key, {})
        label_sets[key] = LabelChoices(
            {label: meanings.get(label, "") for label in sorted(labels)}, closed
        )
    scheme = conventions.scheme if conventions else None
    validator = layer.validator()
    lists = validator.permitted(conventions) if validator and conventions else {}
    permitted = {key: sorted(labels) for key, labels in lists.items()}
    return LayerInfo(
        layer.name, layer.title, layer.introduction, layer.pictures, label_sets, scheme, permitted
    )


# The parser that an editor's layer has, and what the store tells it.


def parser_of(session: Session, corpus: Corpus, layer: str) -> Parser | None:
    """Return the layer's parser if it runs on this machine, since only then can it complete."""
    parser = local_parser(session, services().home, services().parser, corpus, layer)
    return parser if parser and layer in parser.layers else None


def completer_for(viewer: Viewer, sentence_id: int | None) -> Completer:
    """Make an editor's completer. Without a stored sentence, it uses the bundled model.

    Someone who works blind gets no parser.
    """
    parser = None if visitor().blind_in else services().parser
    guidance = Guidance()
    if parser and sentence_id is None:
        parser = parser.for_language(guess_language([viewer.sentence.text]))
    if sentence_id is not None:
        with services().store.reading() as session:
            row = sentence_or_404(session, sentence_id)
            require(Role.VIEWER, row.document.corpus_id, keeps_blind=True)
            visibility = visibility_or_403(session, row)
            as_stored = unpack_sentence(row).words == viewer.sentence.words
            if not visibility.blind and (as_stored or not visitor().blind_in):
                parser = parser_of(session, row.document.corpus, viewer.layer.name)
            if as_stored and not visibility.confined:
                guidance = guidance_for(services().store, session, row, viewer.layer, visibility)
    return _completer(viewer, parser, guidance)


def guided_state(
    session: Session,
    row: StoredSentence,
    name: str,
    layer_state: LayerState,
    visibility: Visibility,
) -> LayerState:
    """Predict an untouched layer again, if people's work since then bears on it."""
    corpus, layer, start = row.document.corpus, get_layer(name), layer_state.start
    if (
        start.state is not State.PREDICTED
        or layer_state.conflict is not None
        or visibility.confined
    ):
        return layer_state
    guidance = guidance_for(services().store, session, row, layer, visibility)
    sentence = unpack_sentence(row)
    if not guidance.finished and not any(guidance.memory.recall(sentence.words)):
        return layer_state
    viewer = Viewer(services().renderer, layer, sentence, editing_conventions(corpus.id, name))
    viewer = replace(viewer, width=layer_state.view.width)
    with suppress(InputError):
        step = _completer(viewer, parser_of(session, corpus, name), guidance).afresh(start.text)
        start = replace(start, text=step.text, proposal=step.proposal, guesses=step.guesses)
    if (start.text, start.proposal) == (layer_state.start.text, layer_state.start.proposal):
        return replace(layer_state, start=start)
    return replace(layer_state, start=start, view=viewer.view(start.text, start.proposal))


def _completer(viewer: Viewer, parser: Parser | None, guidance: Guidance) -> Completer:
    scores = None
    # A sentence may be too long for the parser, and can still be edited.
    with suppress(InputError):
        if parser and viewer.layer.name in parser.layers:
            scores = parser.scores(viewer.sentence).guided(guidance)
    return Completer(viewer.layer, viewer.sentence, viewer.conventions, scores)


# Changing a sentence's tokens and undoing that, for the workbench and the API alike.


def change_tokens(sentence_id: int, edit: TokenEdit, confirmed: bool) -> list[int]:
    """Change tokens as the visitor, and return the ids of the changed sentences."""
    with services().store.writing() as session:
        row = sentence_or_404(session, sentence_id)
        visibility, parser = visibility_or_403(session, row), services().parser
        changed = apply_token_edit(session, row, edit, visitor(), visibility, parser, confirmed)
    services().queue.wake()
    return changed


def undo_tokens(sentence_id: int, tokenisation_id: int, confirmed: bool) -> list[int]:
    """Undo a change of tokens as the visitor, and return the ids of the restored sentences."""
    with services().store.writing() as session:
        row = sentence_or_404(session, sentence_id)
        visibility, parser = visibility_or_403(session, row), services().parser
        changed = undo_token_edit(
            session, row, tokenisation_id, visitor(), visibility, parser, confirmed
        )
    services().queue.wake()
    return changed


def change_links(sentence_id: int, edit: LinkEdit) -> LinkedSource | None:
    """Correct word links as the visitor, and return them as they now are."""
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        visibility = visibility_or_403(session, row)
    save_links(services().store, services().parser, row.id, edit, visitor())
    with services().store.reading() as session:
        return source_of(session, sentence_or_404(session, row.id), visitor(), visibility)


def last_token_change(sentence_id: int) -> str | None:
    with services().store.reading() as session:
        row = sentence_or_404(session, sentence_id)
        visibility_or_403(session, row)
        return undoable(session, row)
