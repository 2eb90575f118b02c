import re

import pytest

from tests.support.page_crawl import furnish, tour
from tests.support.projects import anno
from tests.support.teams import enrol, visiting

OF_TEAMS = re.compile(
    r"\b(batch|blind|manager|reviewer|administrator|invit|log in|adjudicat|agreement)\w*",
    re.IGNORECASE,
)
# Scripts lead to these.
UNLINKED = ["/sentences/1/models?on=gfl", "/corpora/1/search?q=ferry"]


@pytest.mark.parametrize("role", ["viewer", "annotator", "reviewer", "manager"])
def test_no_link_leads_to_a_refusal(app, project, role):
    enrol(furnish(project), "kim", role)
    stops = list(tour(app, visiting(app, "kim"), ["/", *UNLINKED]))
    assert [(stop.url, stop.status) for stop in stops if stop.status != 200] == []
    reached = {stop.endpoint for stop in stops}
    assert {"evaluation.lineup", "releases.page"} < reached
    assert ("models.page" in reached) == (role == "manager")


def test_one_person_meets_nothing_of_teams(app, client, project):
    project.add("The ferry left the pier.", parse=True)
    project.tab().done()
    stops = list(tour(app, client, ["/", *UNLINKED]))
    met = {
        stop.endpoint: found
        for stop in stops
        if (found := OF_TEAMS.findall(re.sub(r"(?s)<script.*?</script>|<[^>]*>", " ", stop.html)))
    }
    assert met == {"accounts.page": ["administrator", "log in"]}
    assert "consistency.page" in {stop.endpoint for stop in stops}


def test_review_is_offered_once_files_bring_other_authors(client, project):
    assert "Adjudication" in client.get(f"/corpora/{furnish(project).corpus.id}/consistency").text


def test_the_export_begins_at_a_format_that_holds_the_finished_work(client, project):
    def offered():
        return re.search(
            r'name="format" value="([\w-]+)" checked', client.get("/corpora/1/export").text
        )[1]

    project.add("Boats leak.\nGulls beg.", format="lines", parse=True)
    project.tab("ud").done()
    assert offered() == "conllu"
    project.add(anno("old boats", "old > boats") + anno("wet nets", "wet > nets", id="s2"))
    assert offered() == "gfl"
