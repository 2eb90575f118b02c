import csv
import html
import json
import re
from statistics import median

import pytest

from tests.support.projects import everything_in
from tests.support.teams import enrol, visiting

HOSTILE = "<script>alert(1)</script>"
PARTS = ["dashboard/figures", "statistics/report", "consistency/report"]


def part(client, url):
    *steps, last = map(json.loads, client.get(url).text.splitlines())
    shares = [step["share"] for step in steps]
    assert shares == sorted(shares)
    return last["part"]


def record(id, user, gfl):
    times = {"analyzed": [1000], "submitted": [1030]}
    return json.dumps({"id": id, "sent": f"{HOSTILE} a&b boats", "anno": gfl, "user": user} | times)


@pytest.fixture
def filled(project):
    records = [("=a", "=1+1", "a&b > boats"), ("b", HOSTILE, "[a&b boats]"), ("c", "kim", "<b>")]
    project.add("\n".join(record(*each) for each in records))
    return project


@pytest.mark.parametrize("path", PARTS)
def test_an_empty_corpus_gets_guidance(client, project, path):
    assert "card blank" in part(client, f"/corpora/1/{path}")


@pytest.mark.parametrize("path", PARTS)
def test_counting_writes_nothing_and_text_stays_text(client, filled, path):
    before = everything_in(filled.store)
    shown = part(client, f"/corpora/1/{path}")
    assert ("&lt;script&gt;" in shown, "<script>" in shown) == (True, False)
    assert everything_in(filled.store) == before


@pytest.mark.parametrize("name", ["statistics", "consistency"])
def test_every_link_of_a_report_leads_to_sentences(client, filled, name):
    links = re.findall(
        r'href="([^"]+/sentences\?[^"]+)"', part(client, f"/corpora/1/{name}/report")
    )
    assert len(links) > 5
    for link in links:
        page = client.get(html.unescape(link)).text
        listed = part(client, html.unescape(re.search(r'data-url="([^"]+)"', page)[1]))
        assert re.search(r'href="/sentences/\d\?layer=gfl"', listed), link
        assert "<script>alert" not in page + listed


def test_the_spreadsheets_hold_the_figures_and_no_formula(client, filled):
    def rows(name):
        text = client.get(f"/corpora/1/dashboard.csv?rows={name}").text
        return {row["person"]: row for row in csv.DictReader(text.splitlines())}

    person = rows("people")["'=1+1"]
    figures = [person[name] for name in ("median_seconds", "tokens_per_hour", "share_changed")]
    assert figures == ["30", "360.0", ""]
    assert rows("days")["'=1+1"]["day"] == "1970-01-01"
    assert rows("annotations")["'=1+1"]["sentence"] == "'=a"


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("dashboard/figures?since=May", "`since` must be a day such as"),
        ("dashboard.csv?since=2024-02-01&until=2024-01-01", "is before the first"),
        ("dashboard.csv?rows=all", "choose from people, days, annotations"),
        ("dashboard/figures?on=amr", "there is no layer `amr`"),
        ("consistency/report?context=9", "there is no context `9`"),
        ("statistics/findings?kind=check", "there is no kind of row `check`"),
    ],
)
def test_a_wrong_choice_is_named(client, filled, path, message):
    answer = client.get(f"/corpora/1/{path}")
    assert (answer.status_code, message in answer.json["error"]) == (400, True)


def test_only_reviewers_see_people_s_speed_and_only_of_their_corpus(app, filled):
    stranger = enrol(filled, "zed", "annotator")
    enrol(filled, "rae", "reviewer")
    assert visiting(app, "zed").get("/corpora/1/dashboard.csv").status_code == 403
    page = visiting(app, "rae").get(f"/corpora/1/dashboard?by={stranger.account_id}")
    assert (page.status_code, "zed" in page.text) == (200, False)


def test_tweebank_s_annotators_are_timed_as_its_file_says(client, project, data):
    text = (data / "tweebank" / "annotations.jsonl").read_text()
    own = [line for line in text.splitlines() if json.loads(line).get("user") == "archnab"]
    project.add("\n".join(own))
    taken = [min(r["submitted"]) - min(r["analyzed"]) for r in map(json.loads, own)]
    kept = [seconds for seconds in taken if seconds <= 1000]
    [row] = csv.DictReader(client.get("/corpora/1/dashboard.csv").text.splitlines())
    figures = [float(row[name]) for name in ("timed_annotations", "seconds", "median_seconds")]
    assert figures == [len(kept), sum(kept), median(kept)]


def test_nothing_finished_is_not_reported_as_consistent(client, project):
    project.add("Boats leak.")
    assert "No sentence has a final GFL" in part(client, "/corpora/1/consistency/report")
