"""The links between a sentence's words and its source's: the aligner's, and people's over them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import accumulate

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.corpus.parallel.groups import PairGroup, group_of, joined
from annotator.store.people import NotAllowedError, Person
from annotator.store.sentences import digest_of, unpack_tokenisation
from annotator.store.tables import Revision, StoredSentence, Tokenisation
from annotator.store.translations import (
    LinkCorrection,
    WordAlignment,
    pairs_of,
    request_projections,
    with_joined,
)
from parser_backend.links import Link, Links
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence


@dataclass(frozen=True)
class WordLinks:
    """One sentence's links. `corrected_by` names who decided each word that the aligner did not."""

    links: Links
    corrected_by: Mapping[int, str]
    is_aligned: bool
    failure: str | None = None


def links_of(
    session: Session, group: PairGroup, row: StoredSentence, aligned: Links | None = None
) -> WordLinks:
    """A sentence's links. `aligned` are the aligner's, if they have yet to be stored."""
    stored = alignment_of(session, group, row)
    if aligned is None and stored:
        aligned = tuple(Link(*link) for link in stored.links)
    decided = _decided(session, group, row)
    links = [link for link in aligned or () if link.target not in decided]
    links += (Link(source, word) for word, (own, _) in decided.items() for source in own)
    authors = {word: author for word, (_, author) in sorted(decided.items())}
    failure = stored.failure if stored else None
    return WordLinks(tuple(sorted(links)), authors, aligned is not None, failure)


def alignment_of(session: Session, group: PairGroup, row: StoredSentence) -> WordAlignment | None:
    """The aligner's links, unless they are for other tokens."""
    stored = session.get(WordAlignment, row.id)
    return stored if stored and stored.digest == alignment_digest(group, row) else None


def alignment_digest(group: PairGroup, row: StoredSentence) -> str:
    words = group.words_of[row.id]
    return f"{group.digest} {words.start} {words.stop}"


def group_links(group: PairGroup, links: Mapping[int, WordLinks]) -> Links:
    """The links of a group's sentences, given by id, with their words numbered through."""
    shifted = (
        link._replace(target=link.target + group.words_of[id_].start)
        for id_, own in links.items()
        for link in own.links
    )
    return tuple(sorted(shifted))


@dataclass(frozen=True)
class LinkEdit:
    """For each word, all the source words that it is linked to, or null to follow the aligner.

    Words count from 0. `digest` is the one that came with the links, and names both sides' tokens.
    """

    digest: str
    words: dict[int, list[int] | None]


def correct_links(session: Session, row: StoredSentence, edit: LinkEdit, person: Person) -> None:
    """Record a person's links, and ask for the sentence to be projected again."""
    if (group := group_of(session, row)) is None:
        raise InputError("this sentence has no source, so it has no word links")
    if not person.may_browse(group.sources[0].document.corpus_id):
        raise NotAllowedError("the corpus of this sentence's source is not open to you")
    if edit.digest != alignment_digest(group, row):
        raise InputError("the tokens have been changed elsewhere: reload the sentence")
    for word, sources in edit.words.items():
        _check_words([word], len(group.words_of[row.id]), "sentence")
        _check_words(sources or (), len(group.source.words), "source")
        correction = LinkCorrection(
            sentence_id=row.id,
            tokenisation_id=row.tokenisation_id,
            word=word,
            source_words=None if sources is None else sorted(set(sources)),
            source_digest=digest_of(group.source),
            source_tokenisation_ids=[each.tokenisation_id for each in group.sources],
            author_id=person.writer_id(session),
        )
        session.add(correction)
    request_projections(session, pairs_of([row.id]))


def _check_words(words: Collection[int], size: int, side: str) -> None:
    for word in words:
        if word not in range(size):
            raise InputError(f"the {side} has no word {word}: its words are 0 to {size - 1}")


# Corrections are stored for the tokens that they were made on, and carried over when read.


def _decided(
    session: Session, group: PairGroup, row: StoredSentence
) -> dict[int, tuple[set[int], str]]:
    """For each word that a person has decided, its source words and that person's name."""
    own = select(LinkCorrection).where(LinkCorrection.sentence_id.in_(with_joined([row.id])))
    words = unpack_tokenisation(row.tokenisation).words
    images: dict[object, list[list[int]]] = {}
    # A word that was joined from several has the last correction of each.
    parts: dict[int, dict[int, tuple[int, list[int] | None, str]]] = {}
    for each in session.scalars(own.order_by(LinkCorrection.created_at, LinkCorrection.id)):
        tokens, digest = each.tokenisation_id, each.source_digest
        if tokens not in images:
            then = unpack_tokenisation(session.get_one(Tokenisation, tokens))
            images[tokens] = word_images(then.words, words)
        if digest not in images:
            found = (s for s in _earlier_sources(session, group, each) if digest_of(s) == digest)
            images[digest] = word_images(next(found, Sentence("")).words, group.source.words)
        here, there = dict(enumerate(images[tokens])), dict(enumerate(images[digest]))
        sources = each.source_words and [w for old in each.source_words for w in there.get(old, ())]
        # A correction that was made for another source waits until that one is back.
        is_void = not there or (each.source_words and not sources)
        for word in () if is_void else here.get(each.word, ()):
            earlier = parts.get(word, {}).items()
            parts[word] = {n: part for n, part in earlier if part[0] == tokens and n != each.word}
            parts[word][each.word] = tokens, sources, each.author.name
    decided = {}
    for word, held in parts.items():
        if given := [(sources, name) for _, sources, name in held.values() if sources is not None]:
            decided[word] = {source for sources, _ in given for source in sources}, given[-1][1]
    return decided


def _earlier_sources(
    session: Session, group: PairGroup, correction: LinkCorrection
) -> Iterator[Sentence]:
    """What the source may have been. A correction from an archive has only its digest."""
    yield group.source
    named = [session.get(Tokenisation, id_) for id_ in correction.source_tokenisation_ids or ()]
    if named and all(named):
        yield joined(filter(None, named))
    own = Revision.sentence_id.in_(with_joined([row.id for row in group.sources]))
    annotated = Tokenisation.id.in_(select(Revision.tokenisation_id).where(own))
    yield from map(unpack_tokenisation, session.scalars(select(Tokenisation).where(annotated)))


def word_images(old: Sequence[str], new: Sequence[str]) -> list[list[int]]:
    """The new words that each old one has become. The list is empty for an unrelated sentence.

    >>> word_images("I cannot go any way".split(), "can not go anyway".split())
    [[], [0, 1], [2], [3], [3]]
    >>> word_images("the cat".split(), "teh cat".split()), word_images(["a", "b"], ["c", "d"])
    ([[0], [1]], [])
    """
    images: list[list[int]] = [[] for _ in old]
    kept = 0
    for _, start, stop, new_start, new_stop in SequenceMatcher(None, old, new, False).get_opcodes():
        before, after = old[start:stop], new[new_start:new_stop]
        spelt, respelt = "".join(before), "".join(after)
        if before and after and (spelt in respelt or respelt in spelt):
            kept += min(len(spelt), len(respelt))
            ours = _letters(before, max(respelt.find(spelt), 0))
            theirs = _letters(after, max(spelt.find(respelt), 0))
            for word, letters in enumerate(ours, start):
                images[word] = [n for n, each in enumerate(theirs, new_start) if each & letters]
        elif len(before) == len(after):
            images[start:stop] = [[word] for word in range(new_start, new_stop)]
        elif 1 in (len(before), len(after)):
            images[start:stop] = [list(range(new_start, new_stop)) for _ in before]
    return images if 2 * kept >= min(len("".join(old)), len("".join(new))) else []


def _letters(words: Sequence[str], start: int) -> list[set[int]]:
    starts = accumulate(map(len, words), initial=start)
    return [set(range(at, at + len(word))) for at, word in zip(starts, words, strict=False)]
