"""A sentence's status on a layer, as the workbench says it beside one text."""

from collections.abc import Sequence
from dataclasses import dataclass

from annotator.store.tables import Revision, State
from annotator.store.versions import Note, Stage, Versions


@dataclass(frozen=True)
class SheetStatus:
    """All of it follows from `Versions.status`. Each `_by` is an author's name."""

    stage: Stage
    title: str
    mark: str
    """The stage or note whose symbol goes with the title. It is `done` only for the final value."""
    differs: bool = False
    """Whether the export holds something other than the text."""
    final_id: int | None = None
    final_by: str | None = None
    changed_by: str | None = None
    ruled_by: str | None = None
    objections_by: Sequence[str] = ()
    objected: bool = False
    """Whether one of the objections is this person's."""
    skipped_by: str | None = None
    withheld: bool = False
    """Whether a skip keeps finished work out of the export."""
    may_undo_skip: bool = False


def sheet_status(versions: Versions, author_id: int | None, shown: Revision | None) -> SheetStatus:
    """`versions` are those that the person may see, and `shown` holds the text in their editor."""
    status, own = versions.status(), versions.settled().get(author_id or 0)
    final, ruling = status.final, status.ruling
    differs = final is not None and (shown is None or shown.value != final.value)
    if status.change:
        title, mark = status.title, Note.CHANGED.value
    elif differs:
        title, mark = "not the final version", Note.CHANGED.value
    else:
        title, mark = status.title, status.stage.value
    skip = (ruling or versions.newest(State.SKIPPED)) if status.stage is Stage.SKIPPED else None
    return SheetStatus(
        status.stage,
        title,
        mark,
        differs,
        final_id=final.id if final else None,
        final_by=_name(final),
        changed_by=_name(status.change),
        ruled_by=_name(ruling),
        objections_by=[each.author.name for each in status.objections],
        objected=own in status.objections,
        skipped_by=_name(skip),
        withheld=bool(versions.withheld()),
        may_undo_skip=own is not None and own.state is State.SKIPPED and ruling in (None, own),
    )


def _name(revision: Revision | None) -> str | None:
    return revision.author.name if revision else None
