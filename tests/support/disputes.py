"""Sentences that several people have annotated."""

import json

from annotator.store.authors import ensure_author
from annotator.store.notation import Notation
from annotator.store.revisions import RevisionEntry, write_annotations
from annotator.store.sentences import unpack_sentence
from annotator.store.tables import AuthorKind, State, StoredSentence
from annotator.team.agreement import AgreementRequest, measure_agreement
from parser_backend.layers.base import Conventions


def annotate(project, text, layer="gfl", **versions):
    """Imports a sentence with each author's annotation. Its id is its text."""
    if layer == "gfl":
        records = ({"id": text, "sent": text, "anno": v, "user": by} for by, v in versions.items())
        project.add("\n".join(map(json.dumps, records)), f"{text}.jsonl")
        return
    project.switch_on(layer)
    project.add(text, format="tokens")
    with project.changing() as (session, _):
        row = session.get_one(StoredSentence, project.ids[-1])
        for name, typed in versions.items():
            author = ensure_author(session, name, AuthorKind.IMPORTED)
            notation = Notation.read(layer, typed, unpack_sentence(row), Conventions())
            assert notation.valid, notation.problems
            entry = RevisionEntry(row.id, row.tokenisation_id, author.id, notation, State.DONE)
            write_annotations(session, [entry])


def compared(project, blind=False):
    """For each shared item, who is held against whom, with what."""
    with project.store.reading() as session:
        items = measure_agreement(session, project.corpus, AgreementRequest("gfl", blind)).items
    return [{a.name: text for a, text in zip(i.annotators, i.texts, strict=True)} for i in items]
