import time

import pytest
from sqlalchemy import text, update

from annotator.corpus.search import executor
from annotator.corpus.search.executor import until
from annotator.corpus.search.request import Search
from annotator.corpus.search.results import run_search
from annotator.store.tables import CachedStatus, StoredSentence
from parser_backend import InputError
from parser_backend.query.limits import Deadline, OverdueError
from tests.support.search import BREAK, CHASE, TREEBANK, all_pages, conllu, tree
from tests.support.teams import enrol

SUBJECTS = "pattern { V -[nsubj]-> S }"


@pytest.fixture(params=["straight", "indexed"])
def through_the_index(request, monkeypatch):
    if request.param == "indexed":
        monkeypatch.setattr(executor, "READ_STRAIGHT", 1)
        monkeypatch.setattr(executor, "_WORTH_AN_INDEX", 100)
        monkeypatch.setattr("annotator.corpus.search.executor.BATCH_SIZE", 1)


def keys(project, query, **filters):
    return [hit.key for hit in all_pages(project, Search(query, **filters), size=2)]


def lit(project, query):
    hits = all_pages(project, Search(query))
    return ["|".join(text for text, matched in hit.pieces() if matched) for hit in hits]


@pytest.mark.usefixtures("through_the_index")
def test_words_are_found_in_any_script_and_across_tokens(project):
    project.add(
        "Nothing here\nI don't know :)\n👍🏽 我爱北京。\nL’ÉCOLE, the school\n", format="lines"
    )
    found = {
        "DON'T": ["don't"],
        "do n't": ["don't"],
        "i do": ["I do"],
        "know :)": ["know :)"],
        "北京": ["北京"],
        "。": ["。"],
        "👍": ["👍"],
        "l'école": ["L’ÉCOLE"],
        "the": ["the"],
        "kno": [],
        ":-[": [],
        "know I": [],
        "/[a-z]*oo[a-z]*|北./": ["北京", "school"],
        '"/x/"': [],
    }
    assert {query: lit(project, query) for query in found} == found


@pytest.mark.usefixtures("through_the_index")
def test_search_follows_saves_and_new_tokens_and_keeps_to_its_corpus(project):
    other = type(project)(project.store, project.parser, project.renderer, "other")
    other.add(TREEBANK)
    project.add(TREEBANK)
    project.add(conllu("again", CHASE), "second")
    assert keys(project, "pattern { W [lemma=mouse] }") == ["chase", "eat", "again"]
    project.tab("ud", 1).done(tree(BREAK.replace("/window/", "/mouse/")))
    project.edit_tokens("retype", text="Rats", number=2)
    assert keys(project, "pattern { W [lemma=mouse, form=Windows|mice] }") == [
        "chase",
        "break",
        "again",
    ]
    assert keys(project, "pattern { W [form=Rats] }") == keys(project, "rats") == ["eat"]
    assert keys(project, "pattern { W [form=Mice] }") == []


def test_pages_part_a_sentences_hits_and_lose_none(project):
    project.add(TREEBANK)
    hits = all_pages(project, Search("pattern { W [] }"), size=4)
    assert [hit.match.nodes[0].label for hit in hits] == [
        *("Cats", "chase", "mice", "Windows", "break", "Mice", "eat", "corn", "and", "fear", "cats")
    ]
    assert [hit.number for hit in hits] == [1] * 3 + [2] * 2 + [3] * 6


@pytest.mark.parametrize("query", [SUBJECTS, "/^./"])
def test_filters_choose_sentences(project, query):
    project.add(TREEBANK)
    project.add("Birds sing", "second", format="tokens", parse=True)
    ana, last = enrol(project, "ana", "annotator"), keys(project, "birds")
    project.tab("ud", 2, by=ana).done()
    with project.store.writing() as session:
        session.execute(update(StoredSentence).filter_by(key="chase").values(flagged=True))
        session.execute(
            update(CachedStatus).filter_by(layer="ud", stage="predicted").values(doubt=0.4)
        )
    assert keys(project, query, meta=["genre=news"]) == ["break"]
    assert keys(project, query, meta=["genre", "sent_id = eat"]) == ["eat"]
    assert keys(project, query, mark="flagged") == ["chase"]
    assert keys(project, query, author="ana") == ["eat"]
    assert keys(project, query, layer="ud", stage="predicted") == last
    assert (
        keys(project, query, layer="ud", doubt=0.3) == keys(project, query, document_id=2) == last
    )
    assert keys(project, query, document="second") == last
    assert keys(project, query, layer="ud", doubt=0.5) == []


def test_a_source_says_whose_annotation_is_matched(project):
    project.add("Birds sing", format="tokens", parse=True)
    ana = enrol(project, "ana", "annotator")

    def sources_with(label):
        sources = ("current", "final", "best", "parser", "ana")
        return [s for s in sources if keys(project, f"pattern {{ V -[{label}]-> S }}", source=s)]

    assert sources_with("nsubj") == ["current", "best", "parser"]
    odd = tree("Birds/bird/NOUN/2/vocative sing/sing/VERB/0/root")
    project.tab("ud", by=ana).save(odd)
    assert sources_with("vocative") == ["current", "ana"]
    project.tab("ud", by=ana).done(odd)
    assert sources_with("vocative") == ["current", "final", "best", "ana"]
    assert sources_with("nsubj") == ["parser"]


def test_a_pattern_spans_layers_and_an_unaligned_amr_is_aligned(project):
    project.add(TREEBANK)
    project.switch_on("amr")
    project.tab("amr", 0).done("(c / chase-01 :ARG0 (c2 / cat) :ARG1 (m / mouse))")
    project.tab("amr", 1).done("(b / break-01 :ARG1 (w / window))")
    assert lit(project, f"{SUBJECTS} without amr {{ V -[ARG0]-> S }}") == ["Windows break"]
    assert lit(project, "(* :ARG1 (window))") == ["Windows break"]
    with project.store.reading() as session:
        query = Search(f"{SUBJECTS} pattern amr {{ e: V -> A; A ~ S }}")
        total = run_search(session, project.corpus, query, 60).count(
            ["e.label", "A.concept", "meta.genre"]
        )
    assert total.groups == {("ARG0", "cat", "tale"): 1, ("ARG1", "window", "news"): 1}


@pytest.mark.parametrize(
    ("search", "cause"),
    [
        (Search("cats", stage="odd"), "no state `odd`"),
        (Search("cats", author="zed"), "no author `zed`"),
        (Search(SUBJECTS, source="zed"), "no source `zed`"),
        (Search("cats", document_id=9), "no file 9"),
        (Search("cats", document="x"), "there is no document"),
        (Search("cats", doubt=float("nan")), "from 0 to 1"),
        (Search(" "), "type some words"),
    ],
)
@pytest.mark.parametrize("home", ["sqlite"], indirect=True)
def test_a_wrong_filter_is_named(project, search, cause):
    with pytest.raises(InputError, match=cause):
        all_pages(project, search)


def test_the_deadline_stops_sql_and_leaves_the_session_usable(store):
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT count(*) FROM n"
    with store.reading() as session:
        with pytest.raises(OverdueError), until(session, Deadline(0.2)) as connection:
            connection.execute(text(endless))
        time.sleep(0.1)
        assert (
            session.scalar(text(endless.replace("1 FROM n", "i + 1 FROM n WHERE i < 300000")))
            == 300_000
        )


def test_a_page_that_runs_out_of_time_keeps_its_hits_and_says_where_it_was(project):
    project.add(f"aab\n{'a' * 80}\n", format="lines")
    search = Search("/^(a|aa)+(?:b|(?<=c))/")
    with project.store.reading() as session:
        page = run_search(session, project.corpus, search, 2).page("", 20)
        assert ([hit.number for hit in page.hits], page.overdue) == ([1], True)
        with pytest.raises(OverdueError, match=r"stopped after 0\.2 s"):
            run_search(session, project.corpus, search, 0.2).page(page.next, 20)


def test_a_pattern_is_found_in_skipped_sentences_only_when_they_are_asked_for(project):
    project.add(TREEBANK)
    project.tab("ud", 1).save(state="skipped", confirmed=True)
    assert keys(project, SUBJECTS) == ["chase", "eat"]
    assert keys(project, SUBJECTS, stage="skipped") == ["break"]
