"""Which annotations of a sentence were made independently of each other.

An annotation's *basis* is the authors whose work it superseded or started from, with their own
bases. Annotations with the same basis are independent. So a correction is never held against what
it corrected, while two corrections of one older annotation are held against each other.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import TypeAlias

from sqlalchemy import Select, func, select

from annotator.store.sentences import sentences_of
from annotator.store.tables import Revision, State, StoredSentence
from annotator.store.versions import Versions

Panel: TypeAlias = list[Revision]
"""Two or more independent annotations over the same tokens, in the order of their authors' ids."""

_Basis: TypeAlias = frozenset[int]


def annotated_twice(corpus_id: int, layer: str) -> Select[int]:
    """The ids of the sentences that several authors have finished, in order."""
    authors = select(func.count(Revision.author_id.distinct())).where(
        Revision.sentence_id == StoredSentence.id,
        Revision.layer == layer,
        Revision.state == State.DONE,
        ~Revision.undone,
    )
    sentences = sentences_of(corpus_id).where(authors.scalar_subquery() > 1)
    return sentences.with_only_columns(StoredSentence.id)


def panels(versions: Versions) -> Iterator[Panel]:
    """Of each author, the last `done` revision on each basis, unless they have skipped since."""
    bases = _bases(versions)
    groups: defaultdict[tuple[_Basis, int], dict[int, Revision]] = defaultdict(dict)
    for revision in (r for r in versions.revisions if not r.conflict):
        if revision.state is State.DONE:
            groups[bases[revision.id], revision.tokenisation_id][revision.author_id] = revision
        elif revision.state is State.SKIPPED:
            for group in groups.values():
                group.pop(revision.author_id, None)
    # People who met before, as they have over a sentence's earlier tokens, do not count again.
    met: list[Collection[int]] = []
    for key in sorted(groups, key=lambda key: (len(key[0]), -len(groups[key]), -key[1])):
        group = groups[key]
        if len(group) > 1 and all(len(group.keys() & others) < 2 for others in met):
            met.append(group.keys())
            yield [group[author] for author in sorted(group)]


def blind_panels(versions: Versions) -> Iterator[Panel]:
    """Only work that was done blind from its beginning, as it stood when it was last blind."""
    blind: dict[int, Revision] = {}
    for revision in versions.revisions:
        if revision.blind and (revision.parent_id is None or revision.parent_id in blind):
            blind[revision.id] = revision
    return panels(Versions(list(blind.values())))


def _bases(versions: Versions) -> dict[int, _Basis]:
    """By revision. A model's prediction is nobody's work."""
    bases: dict[int, _Basis] = {}
    authors: dict[int, int] = {}
    for revision in (r for r in versions.revisions if r.state is not State.PREDICTED):
        basis: set[int] = set()
        for id_ in (id_ for id_ in revision.supersedes or () if id_ in bases):
            basis |= {authors[id_], *bases[id_]}
        if (parent := revision.parent_id) in bases:
            basis |= bases[parent] | ({authors[parent]} - {revision.author_id})
        bases[revision.id], authors[revision.id] = frozenset(basis), revision.author_id
    return bases
