"""Documents as people and scripts meet them: lists, search, export, batches and edits."""

import re

import pytest

from tests.support.api import Api, on_sqlite
from tests.support.coreference import COREFUD
from tests.support.database_work import measuring
from tests.support.documents import document, outline, sentence
from tests.support.projects import everything_in
from tests.support.teams import enrol

NEWS = document("news/a", 3, "meta::genre = news", "meta::title=Boats")
BLOG = document("b", 2, "meta::genre = blog")


def starts(text):
    return re.findall(r"^# (?:newdoc|newpar|sent_id).*", text, re.MULTILINE)


def test_each_part_of_the_api_knows_documents(app, project):
    project.add(NEWS + BLOG, "one.conllu")
    project.add(sentence("other", "newdoc id = b"), "two.conllu")
    api, ids = Api(app), project.ids
    listed = list(api.every("/corpora/1/docs", limit=1))
    assert [(d["id"], d["doc_id"], d["sentences"]) for d in listed] == [
        *((ids[0], "news/a", 3), (ids[3], "b", 2), (ids[5], "b", 1))
    ]
    assert listed[0]["metadata"] == {"genre": "news", "title": "Boats"}
    assert (listed[1]["stages"]["ud"]["done"], listed[1]["stages"]["gfl"]["empty"]) == (2, 2)
    assert list(api.every("/corpora/1/docs", q="NEWS")) == [api.get(f"/sentences/{ids[2]}/doc")]
    found = api.every("/corpora/1/sentences", within=ids[4], limit=1)
    assert [(s["key"], s["starts_document"]) for s in found] == [("b-1", True), ("b-2", False)]

    def counted(**query):
        answer = api.get("/corpora/1/search/count", **{"q": "swims"} | query)
        return {g["values"][0]: g["matches"] for g in answer["groups"]} or answer["matches"]

    assert counted(by="meta.doc_id") == {"news/a": 3, "b": 3}
    assert counted(by="meta.genre") == {"news": 3, "blog": 2, None: 1}
    assert counted(by="meta.document") == {"one.conllu": 5, "two.conllu": 1}
    assert [counted(document=name) for name in ("news/a", "one.conllu", "one.conllu#b")] == [
        3,
        5,
        2,
    ]
    assert counted(q='pattern { X [form=swims] } global { genre = "blog" }') == 2
    assert [hit["doc_id"] for hit in api.every("/corpora/1/search", q="swims", within=ids[4])] == [
        *"bb"
    ]
    assert api.get("/corpora/1/export", document="news/a").decode() == NEWS
    assert api.get("/corpora/1/export", within=ids[4]).decode() == BLOG
    assert "as in `1#b`" in api.get("/corpora/1/export", 400, document="b")["message"]


@on_sqlite
def test_starting_and_joining_undo_each_other_and_edits_reach_the_export(app, project):
    project.add(NEWS + BLOG)
    api, ids = Api(app), project.ids
    assert api.post(f"/sentences/{ids[3]}/doc/join")["sentences"] == 5
    assert "blog" not in project.export("conllu")
    assert api.post(f"/sentences/{ids[3]}/doc/start")["metadata"] == {"genre": "blog"}
    api.post(f"/sentences/{ids[1]}/doc/start", doc_id="middle")
    assert outline(project) == [("news/a", 1), ("middle", 2), ("b", 2)]
    api.post(f"/sentences/{ids[1]}/doc/join")
    assert project.export("conllu") == NEWS + BLOG

    before = everything_in(project.store)
    for path, body, cause in (
        (f"{ids[0]}/doc/join", {}, "first document of its file"),
        (f"{ids[1]}/doc/join", {}, "no document begins"),
        (f"{ids[3]}/doc/start", {}, "already begins"),
        (f"{ids[1]}/doc/start", {"doc_id": "b"}, "another document has the id"),
        (f"{ids[1]}/doc", {"doc_id": "x" * 201}, "1 to 200 characters"),
        (f"{ids[1]}/doc", {"metadata": {"a=b": ""}}, "without `=`"),
    ):
        assert cause in api.post(f"/sentences/{path}", 400, **body)["message"]
    assert everything_in(project.store) == before

    api.post(f"/sentences/{ids[2]}/doc", doc_id="a", metadata={"title": "Boats", "year": "20\n27"})
    head = "# newdoc id = a\n# meta::title=Boats\n# meta::year = 20 27\n# sent_id = news/a-1\n"
    assert project.export("conllu").startswith(head)


@on_sqlite
def test_only_a_reviewer_moves_the_bounds_and_is_asked_if_links_change(app, project):
    project.add(COREFUD)
    project.add("text,doc_id\nOne,a\nTwo,b\n", "rows.csv")
    for name in ("annotator", "reviewer"):
        enrol(project, name, name)
    api, path = Api(app), f"/sentences/{project.ids[3]}/doc/join"
    api.acting_as("annotator").post(path, 403)
    api = api.acting_as("reviewer")
    assert "same name in both" in api.post(path, 409)["message"]
    assert "is in `b`" in api.post(f"/sentences/{project.ids[6]}/doc/join", 400)["message"]
    assert outline(project) == [("ferry", 3), ("mill", 2), ("a", 1), ("b", 1)]
    assert api.post(path, confirmed=True)["sentences"] == 5


@on_sqlite
def test_a_partial_export_names_its_documents_and_comes_back_without_parting_them(project):
    project.add(NEWS + BLOG, "f.conllu")
    for number in (0, 3):
        project.tab("ud", number).save(None, "skipped", confirmed=True)
    part = project.export("conllu")
    assert [line.rpartition(" ")[2] for line in starts(part)] == [
        *("news/a", "news/a-2", "news/a-3", "b", "b-2")
    ]
    project.add(part.replace("\tX\t", "\tNOUN\t"), "f.conllu", kind="update")
    assert outline(project) == [("news/a", 3), ("b", 2)]
    assert project.export("conllu") == part.replace("\tX\t", "\tNOUN\t")


@on_sqlite
def test_pasted_text_keeps_its_paragraphs_and_the_documents_made_of_it(app, project):
    text = "The ferry left. Nobody waved.\n\nIt rained all day. We stayed in.\n\nThe end came.\n"
    project.add(text, "story.txt", "text")
    assert project.export("text") == text
    assert "newpar" not in project.export("csv")
    Api(app).post(f"/sentences/{project.ids[2]}/doc/start", doc_id="rain")
    project.add(
        text.replace("Nobody", "No one"), "story.txt", "text", kind="update", remove_missing=True
    )
    assert outline(project) == [("story.txt", 2), ("rain", 3)]
    project.edit_tokens("join-sentence", number=3)
    listed = Api(app).every("/corpora/1/sentences")
    assert [each["starts_paragraph"] for each in listed] == [True, False, True, False]


@on_sqlite
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-DOCSTART- O\n\nA O\n\nB O\n\n-DOCSTART- O\n\nC B-PER\n", [2, 1]),
        ("".join(f"{n} 0 0 Hi UH (TOP*) - - - - * -\n\n" for n in ("x", "x", "y")), [2, 1]),
    ],
)
def test_other_formats_mark_documents(project, text, expected):
    project.add(text, format="iob" if "DOCSTART" in text else "conll12")
    assert [size for _, size in outline(project)] == expected


@on_sqlite
def test_batches_hand_out_whole_documents(app, project):
    project.add("".join(document(name, n) for name, n in zip("abcd", (2, 3, 1, 2), strict=True)))
    ids, cut = project.ids, {"layers": ["gfl"], "whole_documents": True, "size": 2, "overlap": 1}
    made = Api(app).post("/corpora/1/batches", 201, sentence_ids=[ids[1], ids[3], ids[7]], **cut)
    assert [[each["id"] for each in batch["sentences"]] for batch in made["batches"]] == [
        *(ids[:5], ids[2:5] + ids[6:])
    ]


def test_pages_of_documents_follow_on_and_do_not_grow_with_the_corpus(app, project):
    client = app.test_client()

    def names(url):
        page = client.get(url).text
        links = {
            label: link for link, label in re.findall(r'href="([^"]+)">(Next|Previous)<', page)
        }
        return re.findall(r"about-document\"><bdi>([^<]+)", page), links

    def work():
        found = {}
        for url in (
            f"/corpora/1/docs?before={ids[-3]}",
            f"/corpora/1?within={ids[-3]}",
            f"/corpora/1/annotate?within={ids[-3]}",
            f"/sentences/{ids[-3]}/about-document",
            f"/sentences/{ids[-3]}/sheets",
            f"/api/v1/corpora/1/search?q=swims&document={last}",
        ):
            with measuring(project.store) as found[len(found)]:
                assert client.get(url, buffered=True).status_code in (200, 302)
        return found

    project.add(document("long", 60) + "".join(document(f"d{n}", 1) for n in range(54)), "a.conllu")
    project.add(document("e", 4), "b.conllu")
    first, links = names("/corpora/1/docs")
    second, later = names(links["Next"])
    assert first + second == ["long", *(f"d{n}" for n in range(54)), "e"]
    assert (names(later["Previous"]), list(later)) == ((first, links), ["Previous"])
    assert names("/corpora/1?page=2")[0][:2] == ["long", "d0"]
    if project.store.engine.dialect.name == "sqlite":
        ids, last = project.ids, "e"
        small = work()
        more = "".join(document(f"f{n}", 1) for n in range(400))
        project.add(document("longer", 1500) + more + document("g", 4), "c.conllu")
        ids, last = project.ids, "g"
        for number, large in work().items():
            assert large.total < 1.3 * small[number].total + 1000, (number, large)
