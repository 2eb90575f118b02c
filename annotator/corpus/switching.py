"""A corpus's choice of models. A change asks for new predictions, and touches nobody's work."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import distinct, func, select
from sqlalchemy.orm import Session

from annotator.corpus.preannotation import request_parses
from annotator.corpus.predictors import Roster
from annotator.store.doubt import refresh_doubts
from annotator.store.models import chosen_model
from annotator.store.sentences import sentences_of
from annotator.store.tables import Author, Corpus, Model, Revision, State, StoredSentence
from parser_backend.pipeline import Parser
from parser_backend.problem import InputError, unknown_name


@dataclass(frozen=True)
class Candidate:
    """A model as one corpus sees it. `predicted` counts its sentences, by layer."""

    name: str
    added: Model | None
    bundled: bool
    runs_on: list[str]
    predicted: Mapping[str, int]

    def offers(self, layer: str) -> bool:
        return layer in self.runs_on or layer in self.predicted


def candidates(session: Session, corpus: Corpus, parser: Parser) -> list[Candidate]:
    """The bundled model, those that were added, and those known only by their predictions."""
    roster = Roster.of(session, corpus, parser)
    shown = sentences_of(corpus.id).with_only_columns(StoredSentence.id).order_by(None)
    counts = session.execute(
        select(Author.name, Revision.layer, func.count(distinct(Revision.sentence_id)))
        .join(Revision.author)
        .where(Revision.sentence_id.in_(shown), Revision.state == State.PREDICTED)
        .group_by(Author.name, Revision.layer)
    )
    predicted: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for name, layer, number in counts:
        predicted[name][layer] = number
    return [
        Candidate(
            name, roster.added.get(name), name == parser.name, roster.layers(name), predicted[name]
        )
        for name in dict.fromkeys([parser.name, *roster.added, *sorted(predicted)])
    ]


def switch_models(
    session: Session, corpus: Corpus, parser: Parser, choices: Mapping[str, str]
) -> None:
    """`choices` names a model for some of the corpus's layers."""
    changes = {k: name for k, name in choices.items() if name != chosen_model(corpus, k)}
    if not changes:
        return
    known = candidates(session, corpus, parser)
    for layer, name in changes.items():
        if layer not in corpus.layers:
            raise unknown_name("layer", layer, corpus.layers)
        offered = [model.name for model in known if model.bundled or model.offers(layer)]
        if name not in offered:
            raise unknown_name(f"model for `{layer}` called", name, offered)
        refresh_doubts(session, sentences_of(corpus.id), layer, name)
    chosen = corpus.models | changes
    # The bundled model is left unnamed, so that the choice outlasts its version.
    corpus.models = {layer: name for layer, name in chosen.items() if name != parser.name}
    request_parses(session, corpus, parser)


def compare_model(session: Session, corpus: Corpus, parser: Parser, name: str, on: bool) -> None:
    """Have a model predict every sentence, now and later, or no longer."""
    others = [other for other in corpus.compared if other != name]
    if on and not Roster.of(session, corpus, parser).layers(name):
        raise InputError(f"`{name}` cannot be run on any layer of this corpus")
    corpus.compared = [*others, name] if on else others
    request_parses(session, corpus, parser)


def remove_model(session: Session, model: Model) -> None:
    """Its predictions stay, and so does its folder."""
    corpora = session.scalars(select(Corpus).order_by(Corpus.name)).all()
    for corpus in corpora:
        if not corpus.binned_at and model.name in map(corpus.models.get, corpus.layers):
            advice = "choose another model there first"
            raise InputError(f"the corpus `{corpus.name}` uses `{model.name}`: {advice}")
    for corpus in corpora:
        corpus.compared = [name for name in corpus.compared if name != model.name]
        corpus.models = {k: name for k, name in corpus.models.items() if name != model.name}
    session.delete(model)
