"""Linking a corpus to its source, with a plan of what that does, and unlinking it."""

from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeVar

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session

from annotator.chunks import batched
from annotator.corpus.corpora import checked_language, create_corpus, find_corpus, require_corpus
from annotator.corpus.imports.importer import import_file
from annotator.corpus.imports.plan import ImportRequest
from annotator.corpus.imports.preview import SAMPLE_SIZE, suggested_layers
from annotator.corpus.listing import size_of
from annotator.corpus.parallel.pairing import (
    COLUMN,
    PAIR_BY,
    Candidate,
    Match,
    lock_of,
    match,
    match_the_rest,
    pair_the_rest,
    side_of,
)
from annotator.models.preannotation import request_parses
from annotator.models.projection import withdraw_projections
from annotator.plurals import count_of
from annotator.store.accounts import Role
from annotator.store.conventions import find_scheme, put_scheme
from annotator.store.engine import Store
from annotator.store.people import DESKTOP, NotAllowedError, Person
from annotator.store.sentences import sentences_of, unpack_fields
from annotator.store.status_cache import refresh_doubts
from annotator.store.tables import Corpus, StoredSentence
from annotator.store.translations import CorpusLink, SentencePair, request_projections
from parser_backend.formats.source import Source
from parser_backend.identification import guess_language
from parser_backend.layers import get_layer
from parser_backend.parallel.projection import PROJECTION, can_be_projected
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError, unknown_name
from parser_backend.sentence import Sentence

T = TypeVar("T")

_SHOWN_PAIRS = 3
_WAYS = {"parallel_id": "by `parallel_id`", "id": "by id", "line": "line by line"}


@dataclass(frozen=True)
class LinkRequest:
    """What the page, the API and the command ask for. Whatever is None is worked out.

    `other` names the corpus to link to, which `other_is` the source or the translation. `by` is
    `parallel_id`, `id`, `line` or `column`. A `column` of this corpus holds the other's sentences:
    if there is no such corpus, it is made from them, in `language`. With `add_missing`, one that is
    there gets those that it lacks. `layers` are projected. With `partial`, sentences without a
    counterpart are left unlinked, and not refused.
    """

    other: str
    other_is: Literal["source", "translation"] = "source"
    by: str | None = None
    column: str | None = None
    language: str | None = None
    layers: list[str] | None = None
    partial: bool = False
    add_missing: bool = False
    dry_run: bool = False


@dataclass
class LinkPlan:
    """What linking would do, or has done.

    `pairs` counts the translation's sentences that have a source, of its `sentences`. `problem`
    names the first place where the texts part. `added` sentences go from a column into the other
    corpus, which `is_new` if it has to be made. `offered` are the layers that can be projected, and
    `sample` has a few pairs from the beginning, the middle and the end.
    """

    source: str
    translation: str
    by: str
    column: str | None
    pairs: int
    sentences: int
    layers: list[str]
    offered: list[str]
    problem: str | None = None
    added: int = 0
    is_new: bool = False
    language: str | None = None
    replaces: bool = False
    sample: list[tuple[str, str]] = field(default_factory=list)
    translation_id: int | None = None

    def headline(self) -> str:
        paired = f"{self.pairs:,} of {count_of(self.sentences, 'sentence')}"
        way = way_of_pairing(self.by, self.column)
        return f"`{self.translation}` translates `{self.source}`: {paired} paired {way}."

    def remarks(self, of_layers: bool = True) -> list[str]:
        titles = ", ".join(get_layer(layer).title for layer in self.layers)
        goal = f"a new corpus in `{self.language}`" if self.is_new else "the other corpus"
        said = {
            f"The column gives {count_of(self.added, 'sentence')} to {goal}.": self.added,
            "This replaces the earlier pairs. Corrected links and all work stay.": self.replaces,
            f"Projected as predictions: {titles}.": of_layers and titles,
            "Words are linked, but no layer is projected.": of_layers and not titles,
        }
        return [remark for remark, holds in said.items() if holds]


def way_of_pairing(by: str, column: str | None) -> str:
    return _WAYS.get(by) or f"by the column `{column}`"


def link_corpora(
    store: Store, corpus: Corpus, request: LinkRequest, parser: Parser, person: Person = DESKTOP
) -> LinkPlan:
    """Link two corpora, and ask for their words to be aligned and their layers projected.

    Asked again for the same pairing, it keeps the pairs that there are, and adds to them.
    """
    with store.reading() as session:
        planner = _Planner(session, session.get_one(Corpus, corpus.id), request, parser, person)
        plan, missing = planner.plan()
    if request.dry_run:
        return plan
    if plan.problem and not (plan.pairs and (request.partial or planner.kept)):
        advice = f". Or link only the {plan.pairs:,} that pair up (--partial)" * bool(plan.pairs)
        raise InputError(f"{plan.problem}{advice}")
    other = planner.other
    if plan.is_new:
        with store.writing() as session:
            other = create_corpus(session, other.name, other.language, "ud", other.layers)
    if missing:
        lines = Source(f"{plan.column} of {corpus.name}", "\n".join(missing).encode(), "utf-8")
        asked = ImportRequest("lines", kind="new", again=True)
        deque(import_file(store, other, lines, parser, asked), maxlen=0)
    source_id, plan.translation_id = planner.in_order(other.id, corpus.id)
    wanted = CorpusLink(
        corpus_id=plan.translation_id, source_id=source_id, pair_by=plan.by, layers=plan.layers
    )
    wanted.column, wanted.column_in_id = plan.column, corpus.id if plan.column else None
    with store.holding(lock_of(wanted.corpus_id)), store.writing() as session:
        _store_link(session, wanted, planner.kept is not None, parser)
    pair_the_rest(store, wanted.corpus_id)
    if plan.replaces:
        _withdraw_from_unpaired(store, wanted.corpus_id)
    return plan


def unlink_corpus(store: Store, corpus_id: int) -> str:
    """Remove a corpus's link to its source, and return a report."""
    with store.holding(lock_of(corpus_id)), store.writing() as session:
        require_link(session, session.get_one(Corpus, corpus_id))
        session.execute(delete(CorpusLink).filter_by(corpus_id=corpus_id))
    return "Unlinked. The predictions stay, and corrected links come back if you link it again."


def require_link(session: Session, corpus: Corpus) -> CorpusLink:
    if link := session.get(CorpusLink, corpus.id):
        return link
    raise InputError(f"`{corpus.name}` is not linked to a source")


def columns_of(session: Session, corpus: Corpus) -> list[str]:
    """The metadata keys that hold text in the first sentences. Likely translations come first."""
    rows = sentences_of(corpus.id).with_only_columns(StoredSentence.fields).limit(SAMPLE_SIZE)
    letters = Counter[str]()
    for each in (each for row in session.scalars(rows) for each in unpack_fields(row)):
        if isinstance(each.value, str) and each.key not in ("", "text") and not each.is_source:
            letters[each.key] += sum(map(str.isalpha, each.value))
    found = [key for key, number in letters.most_common() if number]
    return sorted(found, key=lambda key: "translation" not in key.lower())


class _Planner:
    """Checks a request, and works out its plan. `kept` is a link that it only adds to."""

    def __init__(
        self, session: Session, corpus: Corpus, request: LinkRequest, parser: Parser, person: Person
    ) -> None:
        self._session, self._corpus, self._request = session, corpus, request
        if request.by is not None and request.by not in PAIR_BY:
            raise unknown_name("way of pairing", request.by, PAIR_BY)
        self._by = request.by or (COLUMN if request.column else None)
        self._column = self._chosen_column()
        self._own = side_of(session, corpus, self._column)
        if not self._own.candidates:
            raise InputError(f"`{corpus.name}` has no sentences to pair")
        self.other = self._other(parser, person)
        self._source, self._target = self.in_order(self.other, corpus)
        self._check_direction()
        self._earlier = session.get(CorpusLink, self._target.id)
        self.kept = self._earlier if self._earlier and self._is_same(self._earlier) else None

    def in_order(self, other: T, own: T) -> tuple[T, T]:
        return (other, own) if self._request.other_is == "source" else (own, other)

    def plan(self) -> tuple[LinkPlan, list[str]]:
        """Return the plan, and the column's sentences that the other corpus is to get."""
        found = self._match()
        missing = self._missing(found)
        if missing:
            sides = (found.source, found.target)
            other, own = self.in_order(*sides)
            added = [Candidate(-n, 0, Sentence(text)) for n, text in enumerate(missing, 1)]
            other = replace(other, candidates=[*other.candidates, *added])
            found = match(*self.in_order(other, own), COLUMN)
        size = size_of(self._session, self._target)
        size += len(missing) if self._target is self.other else 0
        offered = [layer for layer in self._source.layers if can_be_projected(layer)]
        plan = LinkPlan(
            self._source.name,
            self._target.name,
            found.by,
            self._column or (self.kept.column if self.kept else None),
            size - len(found.left_over(found.target)),
            size,
            self._layers(offered),
            offered,
            found.problem(),
            len(missing),
            is_new=not self.other.id,
            language=None if self.other.id else self.other.language,
            replaces=self._earlier is not None and self.kept is None,
            sample=_sample(found),
        )
        return plan, missing

    def _match(self) -> Match:
        if self.kept:
            return match_the_rest(self._session, self.kept)
        other = side_of(self._session, self.other, None)
        if not other.candidates and not self._adds:
            raise InputError(f"`{self.other.name}` has no sentences to pair", field="other")
        return match(*self.in_order(other, self._own), self._by)

    @property
    def _adds(self) -> bool:
        return bool(self._column and (self._request.add_missing or not self.other.id))

    def _missing(self, found: Match) -> list[str]:
        _, own = self.in_order(found.source, found.target)
        return list(filter(None, map(own.wanted_text, found.left_over(own)))) if self._adds else []

    def _chosen_column(self) -> str | None:
        column = self._request.column
        if self._by != COLUMN:
            if column or self._request.add_missing:
                raise InputError("a column goes only with pairing by `column`", field="by")
            return None
        if column or (column := next(iter(columns_of(self._session, self._corpus)), None)):
            return column
        raise InputError(f"`{self._corpus.name}` has no column with text", field="by")

    def _other(self, parser: Parser, person: Person) -> Corpus:
        name, texts = self._request.other, map(self._own.wanted_text, self._own.candidates)
        if not (sample := list(filter(None, texts))[:SAMPLE_SIZE]):
            known = columns_of(self._session, self._corpus)
            raise unknown_name("column with text called", self._column or "", known)
        found = find_corpus(self._session, name)
        if not person.administrator:
            # A corpus that is missing gets the same answer, which gives no name away.
            if found and person.holds(Role.MANAGER, found.id) and person.may_browse(found.id):
                return found
            advice = "linking takes a manager of both, and making a corpus an administrator"
            raise NotAllowedError(f"you manage no corpus `{name}`: {advice}")
        if found and not person.may_browse(found.id):
            raise NotAllowedError(f"`{name}` is closed to you until its blind batches are finished")
        if found or not self._column:
            return found or require_corpus(self._session, name)
        language = checked_language(self._request.language or guess_language(sample))
        is_parsed = self._request.other_is == "source" and parser.applies_to(language)
        layers = suggested_layers("ud", is_parsed)
        return create_corpus(self._session, name, language, "ud", layers, dry_run=True)

    def _check_direction(self) -> None:
        """Projections must not go round in a circle."""
        if self._source is self._target:
            raise InputError("a corpus cannot be its own translation", field="other")
        above = self._session.get(CorpusLink, self._source.id)
        while above and above.source_id != self._target.id:
            above = self._session.get(CorpusLink, above.source_id)
        if above:
            names = f"`{self._source.name}` is itself translated from `{self._target.name}`"
            raise InputError(f"{names}: unlink it first", field="other")

    def _is_same(self, link: CorpusLink) -> bool:
        column = self._column, self._corpus.id if self._column else None
        is_alike = self._by == link.pair_by and column == (link.column, link.column_in_id)
        return link.source_id == self._source.id and (self._by is None or is_alike)

    def _layers(self, offered: Sequence[str]) -> list[str]:
        if (asked := self._request.layers) is None:
            return [name for name in offered if not self.kept or name in self.kept.layers]
        for layer in (get_layer(name) for name in asked if name not in offered):
            cause = "is not a layer of the source" if layer.projector() else "cannot be projected"
            raise InputError(f"{layer.title} {cause}", field="layers")
        return list(dict.fromkeys(asked))


def _sample(found: Match) -> list[tuple[str, str]]:
    last = len(found.pairs) - 1
    places = sorted({*range(min(_SHOWN_PAIRS, last)), last // 2, last}) if found.pairs else []
    return [(found.pairs[n][0].sentence.text, found.pairs[n][1].sentence.text) for n in places]


def _store_link(session: Session, wanted: CorpusLink, keeps_pairs: bool, parser: Parser) -> None:
    """Write the link, switch its layers on, and have the corpus take their projections."""
    corpus, source = (session.get_one(Corpus, id_) for id_ in (wanted.corpus_id, wanted.source_id))
    link = session.get(CorpusLink, corpus.id)
    before = link.layers if link else []
    if link and keeps_pairs:
        link.layers, link.paired = wanted.layers, None
        request_projections(session, select(SentencePair).filter_by(corpus_id=corpus.id))
    else:
        if link:
            session.delete(link)
            session.flush()
        session.add(wanted)
    new = [layer for layer in wanted.layers if layer not in before]
    for layer in new:
        scheme = find_scheme(session, source, layer)
        if scheme and not find_scheme(session, corpus, layer):
            put_scheme(session, corpus, scheme)
        refresh_doubts(session, sentences_of(corpus.id), layer, PROJECTION)
    dropped = {k for k in before if k not in wanted.layers and corpus.models.get(k) == PROJECTION}
    kept = {layer: model for layer, model in corpus.models.items() if layer not in dropped}
    corpus.models = dict.fromkeys(new, PROJECTION) | kept
    corpus.layers = list(dict.fromkeys([*corpus.layers, *wanted.layers]))
    if dropped:
        request_parses(session, corpus, parser)


def _withdraw_from_unpaired(store: Store, corpus_id: int) -> None:
    """What was projected from an earlier pairing must not pass for the present one's."""
    is_paired = exists().where(SentencePair.sentence_id == StoredSentence.id)
    with store.reading() as session:
        unpaired = sentences_of(corpus_id).with_only_columns(StoredSentence.id).where(~is_paired)
        ids = session.scalars(unpaired).all()
    for batch in batched(ids):
        with store.writing() as session:
            withdraw_projections(session, dict.fromkeys(batch, ()))
