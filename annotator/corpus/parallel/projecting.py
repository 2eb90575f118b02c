"""What a stored source's annotations become on its translation. Nothing is written here."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy.orm import Session

from annotator.corpus.parallel.groups import PairGroup
from annotator.corpus.parallel.word_links import group_links, links_of
from annotator.store.batches import cuts_of, work_before
from annotator.store.conventions import conventions_of
from annotator.store.models import chosen_model
from annotator.store.notation import Notation, guesses_of, value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.status import Versions, versions_on
from annotator.store.tables import Revision, StoredSentence
from annotator.store.translations import projected_layers
from parser_backend.graph import renumber
from parser_backend.item import Annotation, Guess, Item
from parser_backend.layers import get_layer
from parser_backend.links import Links, Translation, WordTree
from parser_backend.parallel.projection import project_annotation, target_tree
from parser_backend.pipeline.parser import Parser
from parser_backend.pipeline.stages import LONGEST_SENTENCE
from parser_backend.problem import InputError
from parser_backend.retokenising import Retokenisation, join_sentences
from parser_backend.sentence import Sentence

_SYNTAX = "ud"


@dataclass
class Projected:
    """The predictions for each sentence of a group, by its id, on these `layers`."""

    layers: list[str] = field(default_factory=list)
    of_sentence: dict[int, list[tuple[Notation, Mapping[str, Guess]]]] = field(default_factory=dict)
    failure: str | None = None


def project_group(
    session: Session, parser: Parser, group: PairGroup, aligned: Mapping[int, Links]
) -> Projected:
    """Project the source's final annotations, or else its predictions. Drafts are left out.

    `aligned` has the aligner's links of the sentences for which they are not stored yet.
    """
    corpus, projected = group.targets[0].document.corpus, Projected()
    if max(len(group.source.words), len(group.target.words)) > LONGEST_SENTENCE:
        return Projected(failure=f"one side has over {LONGEST_SENTENCE:,} words: split both")
    layers = projected_layers(session, corpus.id)
    annotations = [each for layer in layers if (each := _annotation(session, group.sources, layer))]
    if not annotations:
        return projected
    links = {row.id: links_of(session, group, row, aligned.get(row.id)) for row in group.targets}
    try:
        tree = _tree(session, parser, group)
        translation = Translation(group.source, group.target, group_links(group, links), tree)
        for found in filter(None, (project_annotation(each, translation) for each in annotations)):
            projected.layers.append(found.layer)
            conventions = conventions_of(session, corpus, found.layer)
            for row, sentence, part in _parts(group, found):
                notation = Notation.of(part, sentence, conventions)
                own = projected.of_sentence.setdefault(row.id, [])
                own.append((notation, dict(part.guesses.items())))
    except InputError as error:
        return Projected(failure=str(error))
    return projected


def projected_revision(row: StoredSentence, layer: str, versions: Versions) -> Revision | None:
    """The one of a sentence's revisions that stands for it in a pair."""
    best = versions.exported("best", chosen_model(row.document.corpus, layer))
    is_usable = isinstance(best, Revision) and best.tokenisation_id == row.tokenisation_id
    return best if is_usable and isinstance(best, Revision) and best.value is not None else None


def _annotation(session: Session, rows: Sequence[StoredSentence], name: str) -> Annotation | None:
    """Join some sentences' annotations. Work in an open overlap is held back, or it would leak."""
    cuts = cuts_of(session, [row.id for row in rows])
    seen = (work_before(cuts.get(row.id), versions_on(session, row.id, name)) for row in rows)
    revisions = [projected_revision(row, name, each) for row, each in zip(rows, seen, strict=True)]
    if not any(revisions):
        return None
    layer, guesses = get_layer(name), dict[str, Guess]()
    whole: tuple[Any, Sentence] | None = None
    for row, revision in zip(rows, revisions, strict=True):
        sentence = unpack_tokenisation(row.tokenisation)
        part = value_of(revision, sentence) if revision else layer.empty(sentence), sentence
        shift = len(whole[1].words) if whole else 0
        own = guesses_of(revision).items() if revision else ()
        guesses = {renumber(slot, shift.__add__): guess for slot, guess in own} | guesses
        if whole:
            sentence = join_sentences(whole[1], sentence)
            part = layer.join(whole, part, sentence).value, sentence
        whole = part
    return Annotation(name, whole and whole[0], guesses=guesses)


def _tree(session: Session, parser: Parser, group: PairGroup) -> WordTree:
    own = _annotation(session, group.targets, _SYNTAX) if len(group.targets) == 1 else None
    language = group.targets[0].document.corpus.language
    return target_tree(Item(group.target, (own,) if own else ()), parser, language)


def _parts(
    group: PairGroup, whole: Annotation
) -> Iterator[tuple[StoredSentence, Sentence, Annotation]]:
    """Cut an annotation of the group's text into one for each of its sentences, as a split does."""
    if len(group.targets) == 1:
        yield group.targets[0], group.target, whole
        return
    for row in group.targets:
        sentence = unpack_tokenisation(row.tokenisation)
        moved = {word: new for new, word in enumerate(group.words_of[row.id])}
        images = tuple((moved[w],) if w in moved else () for w in range(len(group.target.words)))
        change, guesses = Retokenisation(group.target, sentence, images), {}
        for slot, guess in whole.guesses.items():
            with suppress(KeyError):
                guesses[renumber(slot, moved.__getitem__)] = guess
        value = get_layer(whole.layer).carry(whole.value, change).value
        yield row, sentence, Annotation(whole.layer, value, guesses=guesses)
