"""Batches, cut and held as a manager would have them."""

from annotator.store.batches import Batch
from annotator.team.accounts import require_account
from annotator.team.batches import Cut, cut_batches, distribute, progress_of


def cut(project, people=(), layers=("gfl",), numbers=None, **plan):
    """Returns their ids."""
    ids = project.ids if numbers is None else [project.ids[number] for number in numbers]
    with project.changing() as (session, corpus):
        made = cut_batches(session, corpus, ids, Cut(layers, **plan), confirmed=True)
        distribute(session, made, [require_account(session, name) for name in people])
    return [batch.id for batch in made]


def standing(project, batch_id):
    """Its holder, its finished sentences and all of them, and whether it is over."""
    with project.store.reading() as session:
        (progress,) = progress_of(session, [batch := session.get_one(Batch, batch_id)])
        holder = batch.holder and batch.holder.name
        return holder, progress.finished, progress.total, batch.finished_at is not None
