"""A corpus in a real store, with short ways to do what a user does to it."""

from collections import deque
from contextlib import contextmanager
from unittest.mock import patch
from uuid import uuid4

from sqlalchemy import select

from annotator.corpus.corpora import choose_options, create_corpus
from annotator.corpus.export import Export
from annotator.corpus.filters import Filter
from annotator.corpus.imports.importer import import_file
from annotator.corpus.imports.plan import ImportRequest, UnclearImportError
from annotator.corpus.imports.undo import find_import, undo_import
from annotator.models.preannotation import parse_all
from annotator.models.registry import compare_model, switch_models
from annotator.store.people import DESKTOP
from annotator.store.sentences import sentences_of
from annotator.store.tables import Corpus, Revision, StoredSentence, Table
from annotator.workbench.save import Save, save_annotation
from annotator.workbench.sentence import open_sentence
from annotator.workbench.tokens import TokenEdit, edit_tokens
from annotator.workbench.visibility import visibility_of
from parser_backend.formats import get_format
from parser_backend.formats.source import Source
from parser_backend.pipeline.stages import StagePlan


def anno(text, gfl, id="s1"):
    return f"---\n% ID {id}\n% TEXT\n{text}\n% ANNO\n{gfl}\n"


class Project:
    def __init__(self, store, parser, renderer, name="trial", language="en", tokens="ud"):
        self.store, self.parser, self.renderer = store, parser, renderer
        with store.writing() as session:
            self.corpus = create_corpus(session, name, language, tokens, ["gfl", "ud"])

    def switch_on(self, layer, **options):
        with self.store.writing() as session:
            self.corpus = session.get_one(Corpus, self.corpus.id)
            self.corpus.layers = list(dict.fromkeys([*self.corpus.layers, layer]))
            choose_options(self.corpus, {f"{layer}.{k}": v for k, v in options.items()})

    @contextmanager
    def changing(self):
        with self.store.writing() as session:
            corpus = session.get_one(Corpus, self.corpus.id)
            yield session, corpus
        self.corpus = corpus

    def use(self, parse=True, **models):
        with self.changing() as (session, corpus):
            switch_models(session, corpus, self.parser, models)
        if parse:
            self.parse()

    def compare(self, model):
        with self.changing() as (session, corpus):
            compare_model(session, corpus, self.parser, model, True)
        self.parse()

    @contextmanager
    def meanwhile(self, happening):
        """It happens once, while the parser has a batch in hand."""
        annotate, pending = StagePlan.annotate, [happening]

        def interrupted(plan, *arguments):
            if pending:
                pending.pop()()
            return annotate(plan, *arguments)

        with patch.object(StagePlan, "annotate", interrupted):
            yield
        assert not pending

    def importing(self, text, name="file", format=None, parse=False, **options):
        source = Source(name, text.encode() if isinstance(text, str) else text)
        request = ImportRequest(format, parse=parse, **options)
        return import_file(self.store, self.corpus, source, self.parser, request)

    def add(self, text, name="file", format=None, parse=False, **options):
        """If it is asked what the file is: a newer version of its namesake, else an annotator's."""
        try:
            [plan] = deque(self.importing(text, name, format, parse, **options), maxlen=1)
        except UnclearImportError as question:
            kind = "update" if question.plan.choices["update"].related == name else "annotator"
            return self.add(text, name, format, parse, kind=kind, **options)
        if parse:
            self.parse()
        return plan

    def undo_import(self, name=None, confirmed=False):
        with self.store.reading() as session:
            record = find_import(session, self.corpus, name)
        return undo_import(self.store, self.corpus.id, record.id, confirmed=confirmed)

    def parse(self):
        deque(parse_all(self.store, self.parser, self.corpus.id))

    @property
    def ids(self):
        with self.store.reading() as session:
            return [row.id for row in session.scalars(sentences_of(self.corpus.id))]

    def open(self, number=0, by=DESKTOP):
        with self.store.reading() as session:
            row = session.get_one(StoredSentence, self.ids[number])
            return open_sentence(
                session, self.renderer, row, Filter(), {}, visibility_of(session, by, row)
            )

    def tab(self, layer="gfl", number=0, by=DESKTOP):
        return Tab(self, self.open(number, by), layer, by)

    def edit_tokens(self, action, first=0, last=0, text="", number=0):
        id = self.ids[number]
        with self.store.writing() as session:
            row = session.get_one(StoredSentence, id)
            edit_tokens(session, row, TokenEdit(action, row.tokenisation_id, first, last, text))

    def revisions(self, layer="gfl", number=0):
        """Each as its author, its state and its text."""
        query = select(Revision).filter_by(sentence_id=self.ids[number], layer=layer)
        with self.store.reading() as session:
            found = session.scalars(query.order_by(Revision.id))
            return [(r.author.name, r.state, r.text.strip()) for r in found]

    def export(self, format, source="final", **options):
        with self.store.reading() as session:
            self.exported = Export(session, self.corpus, get_format(format), source, **options)
            return "".join(self.exported.text())


class Tab:
    """A sheet that is open in a browser."""

    def __init__(self, project, opened, layer, person=DESKTOP):
        self.project, self.opened, self.layer, self.person = project, opened, layer, person
        self.layer_state = opened.states[layer]
        self.sitting = uuid4().hex

    def save(self, text=None, state="draft", accepted=(), **more):
        start = self.layer_state.start
        save = Save(
            start.text if text is None else text,
            state,
            self.opened.tokenisation_id,
            self.sitting,
            self.layer_state.seen_id,
            start.revision_id,
            start.prediction_id,
            [rival.revision_id for rival in self.layer_state.rivals],
            list(accepted),
            **more,
        )
        return save_annotation(self.project.store, self.opened.id, self.layer, save, self.person)

    def done(self, text=None):
        return self.save(text, "done")


def everything_in(store):
    with store.reading() as session:
        return {t.name: session.execute(select(t)).all() for t in Table.metadata.sorted_tables}
