"""Asking before an own entry changes what a published entry, or finished work, means."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sqlalchemy.orm import Session

from annotator.counting import count_of
from annotator.home import Home
from annotator.lexicons.installed import installed_lexicons
from annotator.lexicons.own import own_entries
from annotator.lexicons.usage import finished_usages
from annotator.store.confirmation import UnconfirmedError
from annotator.store.label_sets import conventions_of
from annotator.store.notation import value_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Revision, StoredSentence
from parser_backend.layers import get_layer
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.additions import Addition, with_additions
from parser_backend.lexicons.base import Entry, Lexicon

_MOST_NAMED = 5

_Key = tuple[str, str]
"""An entry's lexicon and name."""


def check_entries(
    session: Session, home: Home, additions: Sequence[Addition], replacing: int | None = None
) -> None:
    """`replacing` is the id of an own entry that gives way, perhaps to one of another name."""
    gone = {_key(own.addition): None for own in own_entries(session) if own.id == replacing}
    _check(session, home, {**gone, **{_key(addition): addition for addition in additions}})


def check_removal(session: Session, home: Home, kind: str, name: str) -> None:
    _check(session, home, {(kind, KINDS[kind].spell(name)): None})


def _check(session: Session, home: Home, changes: Mapping[_Key, Addition | None]) -> None:
    """None removes an entry."""
    releases = installed_lexicons(home)
    own: dict[_Key, Addition | None] = {_key(e.addition): e.addition for e in own_entries(session)}
    before, after = _lexicons(releases, own), _lexicons(releases, {**own, **changes})
    findings = []
    for (kind, name), addition in changes.items():
        if addition == own.get((kind, name)):
            continue
        old, new = before[kind].entries.get(name), after[kind].entries.get(name)
        is_published = kind in releases and name in releases[kind].entries
        covers = is_published and (kind, name) not in own and _redefines(old, new)
        uses = list(finished_usages(session, kind, name))
        broken = sum(_gains_problems(session, revision, before, after) for revision in uses)
        if covers or broken or (uses and _redefines(old, new)):
            what = f"{KINDS[kind].title}'s `{name}`" if covers else f"`{name}`"
            problems = f", {broken:,} of them with new problems" if broken else ""
            findings.append(f"{what} ({count_of(len(uses), 'finished annotation')}{problems})")
    if findings:
        more = f", and {len(findings) - _MOST_NAMED:,} more" * (len(findings) > _MOST_NAMED)
        raise UnconfirmedError(
            f"This changes the meaning of {', '.join(findings[:_MOST_NAMED])}{more}."
            " No annotation is altered, and removing an own entry brings the published one back."
        )


def _key(addition: Addition) -> _Key:
    return addition.kind, addition.entry.name


def _lexicons(
    releases: Mapping[str, Lexicon], own: Mapping[_Key, Addition | None]
) -> dict[str, Lexicon]:
    return {
        kind: with_additions(
            releases.get(kind) or Lexicon(kind, "", (), complete=False),
            [addition for addition in own.values() if addition and addition.kind == kind],
        )
        for kind in KINDS
    }


def _redefines(old: Entry | None, new: Entry | None) -> bool:
    """Adding words or roles to an entry does not. Defining a name that had no entry does."""
    if old is None or new is None:
        return new is None or bool(new.gloss)
    return old.gloss != new.gloss or not set(old.roles) <= set(new.roles)


def _gains_problems(session: Session, revision: Revision, *lexicons: Mapping[str, Lexicon]) -> bool:
    """Whether it has more problems under the second lexicons than under the first."""
    corpus = session.get_one(StoredSentence, revision.sentence_id).document.corpus
    conventions = conventions_of(session, corpus, revision.layer)
    sentence = unpack_tokenisation(revision.tokenisation)
    layer, value = get_layer(revision.layer), value_of(revision, sentence)
    old, new = (
        len(list(layer.check(value, sentence, replace(conventions, lexicons=each))))
        for each in lexicons
    )
    return new > old
