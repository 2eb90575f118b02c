"""What a language model may be asked about, and the tokens that it has used."""

from sqlalchemy import BigInteger, select
from sqlalchemy.orm import Mapped, Session, mapped_column

from annotator.store.tables import Corpus, Table, owner


class LanguageModelUse(Table):
    """One corpus's use of a language model.

    `layers` are those that an administrator has allowed. Without any, nothing is sent.
    """

    __tablename__ = "language_model_uses"

    corpus_id: Mapped[int] = mapped_column(owner("corpora.id"), primary_key=True)
    model_id: Mapped[int] = mapped_column(owner("models.id"), primary_key=True)
    layers: Mapped[list[str]]
    requests: Mapped[int] = mapped_column(default=0)
    prompt_tokens: Mapped[int] = mapped_column(BigInteger, default=0)
    completion_tokens: Mapped[int] = mapped_column(BigInteger, default=0)


def uses_in(session: Session, corpus: Corpus) -> dict[int, LanguageModelUse]:
    """By the model's id."""
    uses = session.scalars(select(LanguageModelUse).filter_by(corpus_id=corpus.id))
    return {use.model_id: use for use in uses}
