"""Finding the rulings in what release 0.1.0 stored, which did not mark them."""

from annotator.store.tables import Revision, State
from annotator.store.versions import Versions


def unmarked_ruling(versions: Versions) -> Revision | None:
    """The final annotation, if its author settled a dispute. One that was replaced stays so."""
    if versions.ruling() or not any(revision.supersedes for revision in versions.revisions):
        return None
    # There, a skip ended only its author's own work.
    done = sorted(versions.in_force().values(), key=lambda revision: revision.id)
    final = Versions(done).final()
    if final is None or not final.supersedes:
        return None
    for place, own in enumerate(versions.revisions):
        if own.author_id == final.author_id and own.state is State.DONE and not own.conflict:
            rivals = Versions(versions.revisions[:place]).contenders()
            others = {r.id for r in rivals if r.author_id != own.author_id}
            if (
                len({r.value for r in rivals}) > 1
                and {r.tokenisation_id for r in rivals} == {own.tokenisation_id}
                and others <= set(own.supersedes or ())
            ):
                return final
    return None
