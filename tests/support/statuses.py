"""Writing as any author, reading statuses, and changing tokens at random."""

from contextlib import suppress

from annotator.corpus.retokenising import last_change, undo_change
from annotator.store.authors import ensure_author
from annotator.store.confirmation import UnconfirmedError
from annotator.store.conventions import conventions_of
from annotator.store.notation import Notation
from annotator.store.revisions import RevisionEntry, write_annotations
from annotator.store.sentences import sentences_of, unpack_sentence
from annotator.store.status import load_versions, versions_on
from annotator.store.status_cache import unpack_stages
from annotator.store.tables import AuthorKind, State, StoredSentence
from annotator.workbench.tokens import TokenEdit, edit_after_asking
from parser_backend import InputError
from parser_backend.layers import get_layer


def write(project, name, text, state="done", layer="gfl", number=0, over=True, ruling=False):
    """`over` supersedes what is finished. No text takes the prediction. Returns the new id."""
    with project.changing() as (session, corpus):
        row = session.get_one(StoredSentence, project.ids[number])
        sentence, versions = unpack_sentence(row), versions_on(session, row.id, layer)
        prediction = versions.newest(State.PREDICTED)
        if text is None:
            text = prediction.text if prediction else ""
        text = text or get_layer(layer).write(get_layer(layer).empty(sentence), sentence)
        entry = RevisionEntry(
            row.id,
            row.tokenisation_id,
            ensure_author(session, name, AuthorKind.PERSON).id,
            Notation.read(layer, text, sentence, conventions_of(session, corpus, layer)),
            State(state),
            prediction_id=prediction and prediction.id,
            supersedes=[r.id for r in versions.contenders() if over],
            ruling=ruling,
        )
        return write_annotations(session, [entry])[0].id


def status(project, layer="gfl", number=0):
    """Its title, and the final text."""
    with project.store.reading() as session:
        found = versions_on(session, project.ids[number], layer).status()
        return found.title, found.final and found.final.text.strip()


def statuses(project):
    """Each sentence's stage and notes by layer, which the cache must have too."""
    with project.store.reading() as session:
        rows = session.scalars(sentences_of(project.corpus.id)).all()
        assert [row.position for row in rows] == list(range(rows[0].document.size))
        found = {row.id: {} for row in rows}
        for (id_, layer), versions in load_versions(session, list(found)).items():
            if (each := versions.status()).stage != "empty":
                found[id_][layer] = [each.stage, *each.notes]
        assert found == {row.id: unpack_stages(row.stages) for row in rows}
        return list(found.values())


def edit(project, action, first=0, last=0, text="", number=0, confirmed=False):
    with project.store.writing() as session:
        row = session.get_one(StoredSentence, project.ids[number])
        wanted = TokenEdit(action, row.tokenisation_id, first, last, text)
        edit_after_asking(session, row, wanted, confirmed)


def undo(project, number=0, confirmed=False):
    with project.store.writing() as session:
        row = session.get_one(StoredSentence, project.ids[number])
        undo_change(session, last_change(session, row), confirmed)


def exports(project):
    return [
        project.export("conllu"),
        project.export("jsonl", "all"),
        project.export("jsonl", "best", drafts=True),
    ]


def work_at_random(project, random, times):
    for _ in range(times):
        state = random.choice(["done", "done", "done", "draft", "skipped"])
        write(
            project,
            random.choice(["ann", "bob", "cy"]),
            random.choice([None, None, ""]),
            state,
            random.choice(project.corpus.layers),
            random.randrange(len(project.ids)),
            over=random.random() < 0.7,
            ruling=random.random() < 0.15,
        )


def edit_at_random(project, random):
    """Returns the sentence's number and the question asked, or None if nothing was changed."""
    number, before = random.randrange(len(project.ids)), project.ids
    with project.store.reading() as session:
        row = session.get_one(StoredSentence, before[number])
        tokens, tokenisation_id = unpack_sentence(row).tokens, row.tokenisation_id
    first = random.randrange(len(tokens))
    form = tokens[first].form
    action = random.choice(["retype", "join", "range", "words", "split-sentence", "join-sentence"])
    text = random.choice([f"{form[0]} {form[1:]}", "x y z", "(", "a_b", "w9", "_", "#", "the"])
    wanted = (action, first, first + random.randint(1, 3), text, number)
    question = ""
    with suppress(InputError):
        try:
            edit(project, *wanted)
        except UnconfirmedError as asked:
            question = str(asked)
            edit(project, *wanted, confirmed=True)
    with project.store.reading() as session:
        row = session.get_one(StoredSentence, before[number])
        return None if row.tokenisation_id == tokenisation_id else (number, question)


def play(project, random, steps):
    """Only a question lets finished work leave the export, and undoing brings the bytes back."""
    made = []
    for _ in range(steps):
        before, written = statuses(project), exports(project)
        if (outcome := edit_at_random(project, random)) is None:
            continue
        number, question = outcome
        after = statuses(project)
        grown = len(after) - len(before)
        old, new = before[number : number + 1 + (grown < 0)], after[number:][: 1 + (grown > 0)]
        leaving = 0
        for layer in project.corpus.layers:
            was, now = ([each.get(layer, ["empty"]) for each in side] for side in (old, new))
            if any(names[0] != "done" for names in now):
                leaving += sum(names[0] == "done" for names in was)
            else:
                assert all(names[0] in ("done", "disputed") for names in was), (layer, was)
        assert question.startswith(f"{leaving} finished") if leaving else "leave" not in question
        for each in range(len(new)):
            project.open(number + each)
        made.append((number, before, written))
    for number, before, written in reversed(made):
        undo(project, number)
        assert (statuses(project), exports(project)) == (before, written)
    return len(made)
