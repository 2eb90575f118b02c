import pytest

from tests.support.api import on_sqlite
from tests.support.treebanks import HARBOUR

SEARCH = "/corpora/1/search"
SUBJECTS = "pattern { V -[nsubj]-> S }"


@pytest.fixture(autouse=True)
def _a_treebank(project):
    project.add(HARBOUR)


def test_a_patterns_hits_are_paged_and_lead_to_their_revisions(api):
    hits = list(api.every(SEARCH, q=SUBJECTS, limit=1))
    subjects = [node["label"] for hit in hits for node in hit["nodes"] if node["name"] == "S"]
    assert sorted(subjects) == ["Gulls", "Ines", "ferry", "that"]
    matched = api.get(f"/revisions/{hits[0]['revisions']['ud']}")["revision"]
    assert (matched["sentence_id"], hits[0]["key"]) == (hits[0]["sentence_id"], "harbour-1")


@on_sqlite
def test_words_are_found_with_their_spans(api):
    [hit] = api.every(SEARCH, q="the pier")
    assert [hit["text"][span["start"] : span["end"]] for span in hit["spans"]] == ["the pier"]


@on_sqlite
def test_hits_are_counted_in_groups_and_filtered(api):
    count = api.get(f"{SEARCH}/count", q=SUBJECTS, by=["S.upos", "S.Number"])
    assert (count["matches"], count["sentences"], len(count["groups"])) == (4, 3, 4)
    assert {"values": ["PRON", None], "matches": 1} in count["groups"]
    assert api.get(f"{SEARCH}/count", q=SUBJECTS, meta="text_pt")["matches"] == 1
    assert len(api.get(f"{SEARCH}/count", q=SUBJECTS, by="S.upos", limit=1)["groups"]) == 1
    assert api.get(f"{SEARCH}/count", q=SUBJECTS, document="file")["matches"] == 4
    assert api.get(f"{SEARCH}/count", q=SUBJECTS, stage="changed")["matches"] == 0
    assert "no state `odd`" in api.get(SEARCH, 400, q=SUBJECTS, stage="odd")["message"]


@on_sqlite
def test_a_fault_in_a_pattern_is_placed(api):
    [problem] = api.get(SEARCH, 400, q="pattern {\n V [upos }")["problems"]
    assert (problem["line"], problem["column"]) == (2, 10)
    assert "`q`" in api.get(SEARCH, 400)["message"]
    api.get(SEARCH, 400, q=SUBJECTS, cursor="7")
