"""Two annotators and a reviewer do anything, in any order, through the pages' routes and the API.

After each step the store's rules must hold. ANNOTATOR_TEST_STEPS asks for a longer run, and
ANNOTATOR_TEST_SEED for another.
"""

import json
import os
import re
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache
from uuid import uuid4

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)
from sqlalchemy import select

from annotator.corpus.export import Export
from annotator.corpus.filters import Filter, matching
from annotator.corpus.listing import stage_counts
from annotator.store.accounts import Role
from annotator.store.sentences import unpack_sentence
from annotator.store.status import load_versions
from annotator.store.tables import Corpus, Revision, StoredSentence
from annotator.team.accounts import create_account, require_account, set_role
from annotator.web import access, create_app, security
from annotator.workbench.history import history_of
from annotator.workbench.layer_state import open_layer
from annotator.workbench.view import Viewer
from annotator.workbench.visibility import visibility_of
from parser_backend import Sentence, get_layer
from parser_backend.formats import get_format
from parser_backend.layers.base import Conventions
from tests.support import teams
from tests.support.archives import load
from tests.support.documents import check_index
from tests.support.projects import Project
from tests.support.teams import CHEAP_HASH, visiting

STEPS = int(os.environ.get("ANNOTATOR_TEST_STEPS", "400"))
STEPS_IN_A_GAME = 40
LAYERS = ("gfl", "ud")
ROLES = {"ann": Role.ANNOTATOR, "bob": Role.ANNOTATOR, "rev": Role.REVIEWER}
TAGS = ("NOUN", "VERB", "ADJ")
FILTERS = ("done", "disputed", "draft", "skipped", "empty", "changed", "ruled", "objected")
TEXTS = {"s1": "old boats sink", "s2": "gulls cry", "s3": "tides turn"}

people = st.sampled_from(list(ROLES))
layers = st.sampled_from(LAYERS)
numbers = st.integers(0, 11)


def pick(things, number):
    return list(things)[number % len(things)]


def rows(words, variant):
    """A UD tree. Variants differ in the first word's tag."""
    tags = [pick(TAGS, variant), *["X"] * len(words)]
    return "\n".join(
        f"{n}\t{word}\t_\t{tag}\t_\t_\t{n - 1}\t{'dep' if n > 1 else 'root'}\t_\t_"
        for n, (word, tag) in enumerate(zip(words, tags, strict=False), 1)
    )


def treebank(texts, variant=0, marked=()):
    return "".join(
        f"# newdoc id = {key}{variant}\n" * (key in marked)
        + f"# sent_id = {key}\n# text = {text}\n{rows(text.split(), variant)}\n\n"
        for key, text in texts.items()
    )


def words_of(sentence):
    return [word for token in sentence["tokens"] for word in token["words"]]


def meaning(layer, text, words):
    return get_layer(layer).read(text, Sentence.from_forms(words)).value


@dataclass
class Tab:
    """A sheet that stays open in a browser, and so grows stale."""

    person: str
    layer: str
    opened: dict
    words: list
    sitting: str = field(default_factory=lambda: uuid4().hex)

    @property
    def layer_state(self):
        return self.opened["states"][self.layer]

    @property
    def url(self):
        return f"/sentences/{self.opened['id']}/layers/{self.layer}"

    def typed(self, variant):
        if variant == 11:
            return "( unfinished"
        if self.layer == "ud":
            return rows(self.words, variant)
        return pick((" > ", " < ", "\n"), variant).join(self.layer_state["names"])

    def save(self, text, state):
        return {
            "text": text,
            "state": state,
            "tokenisation_id": self.opened["tokenisation_id"],
            "sitting": self.sitting,
            "seen_id": self.layer_state["seen_id"],
            "parent_id": self.layer_state["start"]["revision_id"],
            "supersedes": [rival["revision_id"] for rival in self.layer_state["rivals"]],
        }


class Team(RuleBasedStateMachine):
    """`undos` holds the latest steps that can be taken back, each with the export before it."""

    def __init__(self, install):
        super().__init__()
        self.install, self.clients = install, install.clients
        self.corpus, self.people = install.new_corpus()
        self.tabs, self.undos, self.imports, self.rewrites, self.binned = [], [], [], [], []
        self.sentences, self.final, self.acknowledged = {}, {}, {}
        self.touched, self.writes_since_archive = set(), 0
        self.api("POST", "/import", data={"text": treebank({"s1": TEXTS["s1"]}), "name": "a"})
        self.api("POST", "/import", data={"text": "gulls cry\ntides turn", "format": "tokens"})
        self.look()
        self.touched.clear()
        # The rules are also checked before the first step.
        install.steps["all"] -= 1

    # Requests

    def ask(self, person, method, url, *statuses, **sent):
        response = self.clients[person].open(url, method=method, buffered=True, **sent)
        assert response.status_code in (statuses or [200]), (url, response.text[:400])
        return response

    def api(self, method, path, *statuses, **sent):
        return self.ask("root", method, f"/api/v1/corpora/{self.corpus}{path}", *statuses, **sent)

    def confirming(self, person, url, *statuses, **sent):
        """Gives the response, and whether a question came first. A question changes nothing."""
        response = self.ask(person, "POST", url, 409, *statuses, **sent)
        if response.status_code != 409:
            return response, False
        assert self.export() == self.exported
        return self.ask(person, "POST", f"{url}?confirmed=yes", *statuses, **sent), True

    def streamed(self, url, **form):
        """The last line of a rewrite's answer, after any question."""

        def last(**more):
            answer = self.ask("rev", "POST", url, 200, 400, data=form | more)
            return json.loads(answer.text.splitlines()[-1])

        answer = last()
        return last(confirmed="yes") if "question" in answer else answer

    def export(self):
        with self.install.store.reading() as session:
            corpus = session.get_one(Corpus, self.corpus)
            return "".join(Export(session, corpus, get_format("jsonl"), "final").text())

    def download(self, corpus, format):
        url = f"/api/v1/corpora/{corpus}/export?format={format}"
        response = self.ask("root", "GET", url, 200, 400)
        return response.text if response.status_code == 200 else ""

    def look(self):
        """Read the list and the export. What differs from the last look is checked more closely."""
        before, final_before = self.sentences, self.final
        self.sentences = {s["id"]: s for s in self.api("GET", "/sentences").json["items"]}
        self.exported = self.export()
        records = [json.loads(line) for line in self.exported.splitlines()]
        finished = [
            sentence
            for sentence in self.sentences.values()
            if any(each["stage"] == "done" for each in sentence["annotations"].values())
        ]
        assert [record["text"] for record in records] == [each["text"] for each in finished]
        self.final = {
            (sentence["id"], annotation["layer"]): annotation["notation"]
            for sentence, record in zip(finished, records, strict=True)
            for annotation in record["annotations"]
        }
        self.touched |= {id_ for id_, now in self.sentences.items() if now != before.get(id_)}
        self.touched |= {id_ for (id_, _), _ in self.final.items() ^ final_before.items()}

    def final_text(self, sentence_id, layer):
        return self.final.get((sentence_id, layer))

    def open(self, person, sentence_id, layer):
        opened = self.ask(person, "GET", f"/sentences/{sentence_id}/sheets").json
        return Tab(person, layer, opened, words_of(self.sentences[opened["id"]]))

    def did(self, what, undo=None, touched=()):
        """Every step that writes ends here. One without `undo` ends the chain of undos."""
        self.install.steps[what] += 1
        self.writes_since_archive += 1
        self.undos = [*self.undos, (what, undo, self.exported)] if undo else []
        self.look()
        self.touched.update(touched)

    # Saving

    def save(self, tab, text, state):
        sent, sentence_id = tab.save(text, state), tab.opened["id"]
        response = self.ask(tab.person, "POST", tab.url, 200, 400, 404, json=sent)
        if response.status_code != 200:
            assert sentence_id not in self.sentences
            return None
        was_final = (sentence_id, tab.layer) in self.final
        if asked := "question" in response.json:
            assert self.export() == self.exported
            response = self.ask(tab.person, "POST", tab.url, json=sent | {"confirmed": True})
        saved = response.json
        self.acknowledged[saved["revision_id"]] = sentence_id, tab.layer, text
        if not saved["conflict"]:
            tab.layer_state["seen_id"] = saved["revision_id"]
        self.did("conflict" if saved["conflict"] else state, touched=[sentence_id])
        if sentence_id in self.sentences:
            final, stage = self.final_text(sentence_id, tab.layer), saved["status"]["stage"]
            assert asked or final is not None or not was_final or stage == "disputed"
            if saved["status"]["mark"] == "done":
                assert meaning(tab.layer, final, tab.words) == meaning(tab.layer, text, tab.words)
        return saved

    @precondition(lambda self: self.sentences)
    @rule(person=people, number=numbers, layer=layers, variant=numbers, done=st.booleans())
    def annotate(self, person, number, layer, variant, done):
        tab = self.open(person, pick(self.sentences, number), layer)
        self.tabs = [*self.tabs[-3:], tab]
        self.save(tab, tab.typed(variant), "done" if done else "draft")

    @precondition(lambda self: self.sentences)
    @rule(number=numbers, layer=layers, first=people, second=people, variant=numbers)
    def finish_in_two_tabs_at_once(self, number, layer, first, second, variant):
        tabs = [self.open(name, pick(self.sentences, number), layer) for name in (first, second)]
        for offset, tab in enumerate(tabs):
            self.save(tab, tab.typed(variant + offset), "done")

    @precondition(lambda self: self.tabs)
    @rule(number=numbers, variant=numbers, state=st.sampled_from(["draft", "done", "skipped"]))
    def go_on_in_an_old_tab(self, number, variant, state):
        tab = pick(self.tabs, number)
        self.save(tab, tab.typed(variant), state)

    @precondition(lambda self: self.sentences)
    @rule(person=people, number=numbers, layer=layers)
    def lose_a_conflict_and_keep_mine(self, person, number, layer):
        sentence_id = pick(self.sentences, number)
        winner, loser = (self.open(person, sentence_id, layer) for _ in range(2))
        self.save(winner, winner.typed(0), "done")
        self.save(loser, loser.typed(1), "done")
        self.make_final(person, sentence_id, layer, loser.typed(1))

    @precondition(lambda self: self.sentences)
    @rule(person=people, number=numbers, layer=layers, which=numbers)
    def restore(self, person, number, layer, which):
        sentence_id = pick(self.sentences, number)
        url = f"/sentences/{sentence_id}/layers/{layer}/history"
        if events := self.ask(person, "GET", url).json:
            revision = self.ask(person, "GET", f"/revisions/{pick(events, which)['id']}").json
            if revision["restorable"]:
                self.install.steps["restore"] += 1
                self.make_final(person, sentence_id, layer, revision["start"]["text"])

    def make_final(self, person, sentence_id, layer, text):
        """The chosen text is final, unless a reviewer has to decide."""
        tab = self.open(person, sentence_id, layer)
        saved = self.save(tab, text, "done")
        status = saved["status"]
        if saved["state"] == "done" and not status["ruled_by"] and status["stage"] != "disputed":
            final = self.final_text(sentence_id, layer)
            assert meaning(layer, final, tab.words) == meaning(layer, text, tab.words)

    @precondition(lambda self: self.sentences)
    @rule(person=people, number=numbers, layer=layers)
    def skip(self, person, number, layer):
        tab = self.open(person, pick(self.sentences, number), layer)
        undos, before = self.undos, self.exported
        saved = self.save(tab, tab.layer_state["start"]["text"], "skipped")
        if saved["status"]["may_undo_skip"] and not tab.layer_state["status"]["may_undo_skip"]:
            url = f"{tab.url}/undo-skip"
            self.undos = [*undos, ("skip", lambda: self.confirming(person, url, 200), before)]

    @precondition(lambda self: self.waiting())
    @rule(number=numbers, variant=st.integers(0, 2))
    def adjudicate(self, number, variant):
        sentence_id, layer = pick(self.waiting(), number)
        url = f"/sentences/{sentence_id}/adjudication/{layer}"
        setup = re.search(r'id="setup">(.*?)</script>', self.ask("rev", "GET", url).text)[1]
        tab = self.open("rev", sentence_id, layer)
        versions = [version["id"] for version in json.loads(setup)["versions"]]
        self.confirming("rev", url, 200, json={"versions": versions, "text": tab.typed(variant)})
        self.did("adjudicate", touched=[sentence_id])
        ruled = meaning(layer, tab.typed(variant), tab.words)
        assert meaning(layer, self.final_text(sentence_id, layer), tab.words) == ruled

    def waiting(self):
        return [
            (sentence_id, layer)
            for sentence_id, sentence in self.sentences.items()
            for layer, annotations in sentence["annotations"].items()
            if annotations["stage"] == "disputed" or "objected" in annotations["notes"]
        ]

    # Changes that can be undone

    @precondition(lambda self: self.sentences)
    @rule(
        number=numbers,
        action=st.sampled_from(["retype", "join", "split-sentence", "join-sentence"]),
        token=st.integers(0, 2),
        text=st.sampled_from(["nets", "sea weed"]),
    )
    def retokenise(self, number, action, token, text):
        sentence = self.sentences[pick(self.sentences, number)]
        url = f"/sentences/{sentence['id']}/tokens"
        edit = {"action": action, "first": token, "last": token + 1, "text": text}
        edit["tokenisation_id"] = sentence["tokenisation_id"]
        finished = [layer for layer in LAYERS if (sentence["id"], layer) in self.final]
        response, asked = self.confirming("rev", url, 200, 400, json=edit)
        tokens = self.tokenisation_of(sentence["id"])
        if response.status_code == 200 and tokens != sentence["tokenisation_id"]:
            self.did("retokenise", lambda: self.undo_tokens(sentence["id"], 200))
            assert asked or all((sentence["id"], layer) in self.final for layer in finished)

    def tokenisation_of(self, sentence_id):
        return self.ask("rev", "GET", f"/api/v1/sentences/{sentence_id}").json["tokenisation_id"]

    def undo_tokens(self, sentence_id, *statuses):
        url = f"/sentences/{sentence_id}/tokens/undo"
        self.confirming("rev", url, *statuses, json=self.tokenisation_of(sentence_id))

    @rule(
        name=st.sampled_from("ab"),
        kind=st.sampled_from([None, "update", "annotator", "new"]),
        keys=st.sets(st.sampled_from(list(TEXTS)), min_size=1),
        variant=st.integers(0, 2),
        respelt=st.booleans(),
        marked=st.sets(st.sampled_from(list(TEXTS))),
    )
    def import_a_file(self, name, kind, keys, variant, respelt, marked):
        if len(self.sentences) > 7 and kind == "new":
            return
        texts = {key: TEXTS[key] + "s" * respelt for key in sorted(keys)}
        form = {"text": treebank(texts, variant, marked), "name": name, "format": "conllu"}
        form |= {"as": kind} if kind else {}
        plan = self.api("POST", "/import", 200, 400, data=form | {"dry_run": "true"}).json
        assert self.export() == self.exported
        response = self.api("POST", "/import", 200, 400, 409, data=form)
        if response.status_code != 200 or (made := response.json)["id"] is None:
            assert self.export() == self.exported
            return
        counts = ("sentences", "matched", "changed", "missing", "replaced", "disputed")
        assert [plan[count] for count in counts] == [made[count] for count in counts]
        self.imports.append(made["id"])
        self.did("import", lambda: self.undo_import(made["id"], 200))

    def undo_import(self, number, *statuses):
        self.api("POST", f"/imports/{number}/undo", *statuses, json={"confirmed": True})

    @rule(old=st.sampled_from(TAGS), new=st.sampled_from(TAGS))
    def rewrite(self, old, new):
        url = f"/corpora/{self.corpus}/rewrites"
        query = f"pattern {{ W [upos={old}] }} commands {{ W.upos = {new} }}"
        if previewed := self.streamed(f"{url}/preview", q=query, on="ud").get("url"):
            number = previewed.rpartition("=")[2]
            if "url" in self.streamed(f"{url}/apply", number=number):
                self.rewrites.append(number)
                self.did("rewrite", lambda: self.streamed(f"{url}/undo", number=number))

    @precondition(lambda self: self.sentences)
    @rule(number=numbers)
    def start_or_join_a_document(self, number):
        sentence = self.sentences[pick(self.sentences, number)]
        url, actions = f"/api/v1/sentences/{sentence['id']}/doc", ["start", "join"]
        action, reverse = actions[::-1] if sentence["starts_document"] else actions
        if self.ask("rev", "POST", f"{url}/{action}", 200, 400).status_code == 200:
            self.did("bounds", lambda: self.ask("rev", "POST", f"{url}/{reverse}"))
            assert self.sentences[sentence["id"]]["starts_document"] == (action == "start")

    @precondition(lambda self: self.sentences)
    @rule(number=numbers)
    def delete_a_file(self, number):
        document = self.sentences[pick(self.sentences, number)]["document_id"]
        self.api("POST", f"/documents/{document}/delete")
        self.did("bin", lambda: self.api("POST", f"/bin/{document}/restore"))

    @precondition(lambda self: self.undos)
    @rule(depth=st.integers(1, 3))
    def undo_the_latest(self, depth):
        for _ in range(min(depth, len(self.undos))):
            what, undo, before = self.undos.pop()
            undo()
            self.install.steps[f"undo {what}"] += 1
            self.look()
            assert self.exported == before

    @rule(what=st.sampled_from(["import", "rewrite", "tokens", "bin"]), number=numbers)
    def undo_something_older(self, what, number):
        """It may be refused, and later work may rest on it, so the export can be anything."""
        if what == "import" and self.imports:
            self.undo_import(pick(self.imports, number), 200, 400, 404)
        elif what == "rewrite" and self.rewrites:
            url = f"/corpora/{self.corpus}/rewrites/undo"
            self.streamed(url, number=pick(self.rewrites, number))
        elif what == "tokens" and self.sentences:
            self.undo_tokens(pick(self.sentences, number), 200, 400)
        elif binned := self.api("GET", "/bin").json["items"]:
            self.api("POST", f"/bin/{pick(binned, number)['id']}/restore")
        self.did("late undo")

    @precondition(lambda self: self.writes_since_archive > 15)
    @rule()
    def move_by_archive(self):
        self.writes_since_archive = 0
        content = self.ask("root", "GET", f"/corpora/{self.corpus}/archive").data
        copy = load(self.install.store, content, uuid4().hex).corpus_id
        self.install.steps["archive"] += 1
        assert self.download(self.corpus, "jsonl") == self.exported
        for format in ("conllu", "gfl"):
            # Its authors are told apart from their namesakes here.
            moved, own = (
                re.sub(r"% ANNOTATOR .*", "", self.download(each, format))
                for each in (copy, self.corpus)
            )
            assert moved == own
        with self.install.store.reading() as session:
            check_index(session, copy)
        progress = self.ask("root", "GET", f"/api/v1/corpora/{copy}/progress").json
        assert progress == self.api("GET", "/progress").json

    # What must hold after every step. It asks what the routes ask, which is many times quicker.

    @invariant()
    def the_rules_of_the_store_hold(self):
        self.install.steps["all"] += 1
        with self.install.store.reading() as session:
            self.check_counts(session, session.get_one(Corpus, self.corpus))
            self.check_texts(session)
            check_index(session, self.corpus)
            for sentence_id in self.touched & self.sentences.keys():
                row = session.get_one(StoredSentence, sentence_id)
                self.check_history(session, row)
                self.check_workbench(session, row)
        self.touched = set()

    def check_texts(self, session):
        """No acknowledged text has left the store."""
        kept = session.scalars(select(Revision).where(Revision.id.in_(self.acknowledged)))
        texts = {revision.id: revision.text.strip() for revision in kept}
        assert texts == {id_: text.strip() for id_, (*_, text) in self.acknowledged.items()}

    def check_history(self, session, row):
        """Nor has it left History."""
        visibility = visibility_of(session, self.people["rev"], row)
        for layer in LAYERS:
            if own := {k for k, v in self.acknowledged.items() if v[:2] == (row.id, layer)}:
                assert own <= {event.id for event in history_of(session, row, layer, visibility)}

    def check_workbench(self, session, row):
        """What it calls done is what the export writes."""
        visibility = visibility_of(
            session, pick(self.people.values(), self.install.steps["all"]), row
        )
        sentence, versions = unpack_sentence(row), load_versions(session, [row.id])
        for layer in LAYERS:
            viewer = Viewer(self.install.renderer, get_layer(layer), sentence, Conventions())
            layer_state = open_layer(session, viewer, versions[row.id, layer], visibility, "", None)
            final = self.final_text(row.id, layer)
            assert layer_state.stage == self.sentences[row.id]["annotations"][layer]["stage"]
            assert (layer_state.stage == "done") == (final is not None)
            if layer_state.status.mark == "done":
                shown, words = (layer_state.conflict or layer_state.start).text, sentence.words
                assert meaning(layer, shown, words) == meaning(layer, final, words)

    def check_counts(self, session, corpus):
        """They agree with the rows, and so does each filter in its turn."""
        counts = stage_counts(session, corpus)
        for layer in LAYERS:
            counted = Counter(name for s in self.sentences for name in self.names_of(s, layer))
            assert +counts[layer] == counted
            assert counted["done"] == sum(key[1] == layer for key in self.final)
        turn = self.install.steps["all"]
        layer, name = pick(LAYERS, turn // len(FILTERS)), pick(FILTERS, turn)
        found = session.scalars(matching(corpus, Filter(layer=layer, stage=name)))
        wanted = {name, "changed"} if name == "draft" else {name}
        expected = [s for s in self.sentences if wanted & self.names_of(s, layer)]
        assert [row.id for row in found] == expected

    def names_of(self, sentence_id, layer):
        annotations = self.sentences[sentence_id]["annotations"][layer]
        return {annotations["stage"], *annotations["notes"]}


class Install:
    """One for all games, each of which has a corpus of its own."""

    def __init__(self, app):
        services = app.extensions["annotator"]
        self.store, self.renderer, self.steps = services.store, services.renderer, Counter()
        with self.store.writing() as session:
            for name in ("root", *ROLES):
                create_account(session, name, CHEAP_HASH)
        self.clients = {name: visiting(app, name) for name in ("root", *ROLES)}

    def new_corpus(self):
        # The parser leaves this language alone.
        project = Project(self.store, None, None, uuid4().hex, "und")
        with project.changing() as (session, corpus):
            for name, role in ROLES.items():
                set_role(session, require_account(session, name), corpus, role)
        access._login.cache_clear()
        return corpus.id, {name: teams.person(project, name) for name in ROLES}


@pytest.mark.parametrize("home", ["sqlite"], indirect=True)
def test_the_rules_of_the_store_hold_whatever_a_team_does(home, monkeypatch):
    monkeypatch.setattr(security, "BURST", 10**9)
    # Nobody's role changes within a game.
    monkeypatch.setattr(access, "_login", cache(access._login))
    app = create_app(home)
    app.testing = True
    with closing(app.extensions["annotator"]):
        install, first_seed = Install(app), int(os.environ.get("ANNOTATOR_TEST_SEED", "0"))
        chosen = settings(
            max_examples=10,
            stateful_step_count=STEPS_IN_A_GAME,
            derandomize=False,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        try:
            while install.steps["all"] < STEPS:
                game = seed(f"{first_seed} {install.steps['all']}")(lambda: Team(install))
                run_state_machine_as_test(game, settings=chosen)
        finally:
            print(dict(install.steps))
    played = {"draft", "done", "skipped", "conflict", "restore", "retokenise", "import", "rewrite"}
    assert (
        played | {"adjudicate", "bin", "archive", "undo import", "bounds"} <= install.steps.keys()
    )
