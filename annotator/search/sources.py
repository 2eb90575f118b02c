"""Which of a sentence's revisions a pattern is matched in."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, cast

from sqlalchemy import Connection, select

from annotator.search.request import CURRENT, FINAL, SOURCES
from annotator.store.tables import Revision, State
from annotator.store.versions import Stage, Versions

_STATES = {
    CURRENT: {State.DONE, State.DRAFT, State.PREDICTED},
    FINAL: {State.DONE},
    "best": {State.DONE, State.PREDICTED},
    "parser": {State.PREDICTED},
}
_UNFINISHED = (State.DRAFT, State.PREDICTED)
# All that `Versions` looks at. Rows are several times quicker to load than whole revisions.
_COLUMNS = select(
    Revision.sentence_id,
    Revision.id,
    Revision.author_id,
    Revision.tokenisation_id,
    Revision.state,
    Revision.conflict,
    Revision.supersedes,
    Revision.ruling,
    Revision.parent_id,
    Revision.value,
).where(~Revision.undone)


@dataclass
class _RowVersions(Versions):
    """Rows have no authors' names, so the chosen model goes by its ids."""

    models: Collection[int] = ()

    def prediction(self, model: str = "") -> Revision | None:
        latest = self.latest()
        own = (latest[id_] for id_ in self.models if id_ in latest)
        return next(own, None) or self.newest(State.PREDICTED)


@dataclass(frozen=True)
class Source:
    """`authors` are those of this name, if it is none of SOURCES. `models` is the chosen one."""

    name: str
    layer: str
    authors: Collection[int]
    models: Collection[int]

    def revisions(self, connection: Connection, sentence_ids: Sequence[int]) -> dict[int, Revision]:
        """By sentence. They are rows, with only the columns that searching needs."""
        histories = defaultdict[int, list[Any]](list)
        query = _COLUMNS.where(Revision.sentence_id.in_(sentence_ids), Revision.layer == self.layer)
        for row in connection.execute(query).all():
            histories[row[0]].append(row)
        chosen = zip(histories, map(self._choose, histories.values()), strict=True)
        return {id_: row for id_, row in chosen if row is not None and row.value is not None}

    def _choose(self, history: list[Any]) -> Revision | None:
        if len(history) == 1 and self.name in SOURCES:
            only = cast("Revision", history[0])
            return only if only.state in _STATES[self.name] and not only.conflict else None
        versions = _RowVersions(sorted(history, key=lambda row: row.id), models=self.models)
        if self.name == CURRENT:
            contenders = versions.contenders()
            return (
                contenders[-1]
                if contenders
                else versions.newest(State.DRAFT) or versions.prediction()
            )
        if self.name in SOURCES:
            exported = versions.exported(self.name, model="")
            return None if isinstance(exported, Stage) else exported
        latest = {a: r for a, r in versions.latest().items() if r.state in _UNFINISHED}
        work = latest | versions.exported_by_author()
        return next((work[author] for author in self.authors if author in work), None)
