"""The Models page's training form. No worker runs here, so trainings stay where they are."""

import sys

import pytest
from sqlalchemy import select

from annotator.models.trainings import workshop_of
from annotator.store.models import Training
from tests.support.own_labels import iob
from tests.support.releases import release

FORM = {"learn": "entities"}


@pytest.fixture
def models(project):
    project.switch_on("entities")
    project.add(iob())
    return f"/corpora/{project.corpus.id}/models"


def statuses(project):
    with project.store.reading() as session:
        return dict(session.execute(select(Training.name, Training.status)).all())


def test_without_the_train_extra_the_page_says_what_to_install(client, models, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    page = client.get(models).text
    assert ("training needs torch" in page, 'id="train"' in page) == (True, False)
    assert client.post(f"{models}/train", data=FORM).status_code == 400


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"learn": []}, "choose at least one layer"),
        ({"learn": "ud"}, "no final UD annotation"),
        ({"epochs": "many"}, "the epochs a whole one"),
        ({"epochs": "0"}, "epochs must be from 1"),
        ({"start": "lost-1"}, "lost-1"),
    ],
)
def test_a_refusal_keeps_what_was_typed(client, models, project, fields, message):
    answer = client.post(f"{models}/train", data=FORM | fields | {"recall_cost": "1.5"})
    assert (answer.status_code, message in answer.text) == (400, True)
    assert 'value="1.5"' in answer.text
    assert statuses(project) == {}


def test_a_training_can_learn_from_a_release_whatever_came_since(client, models, project):
    release(project)
    project.add("Old boats leak", format="tokens")
    project.tab("gfl", -1).done("Old > boats > leak**")
    assert "Release v1" in client.get(models).text
    refused = client.post(f"{models}/train", data={"learn": "gfl", "release": "v1"})
    assert "no final GFL annotation" in refused.text
    assert client.post(f"{models}/train", data=FORM | {"release": "v1"}).status_code == 303


def test_a_corpus_has_one_training_at_a_time_and_each_its_own_name(client, models, project):
    def post(path):
        return client.post(f"{models}/{path}", data=FORM)

    assert [post("train").status_code for _ in range(2)] == [303, 400]
    assert "cancel that first" in post("trainings/1/discard").text
    post("trainings/1/cancel")
    post("train")
    assert "is already being trained" in post("trainings/1/resume").text
    assert statuses(project) == {"trial-1": "cancelled", "trial-2": "active"}
    post("trainings/1/discard")
    kept = [workshop_of(project.store.home, f"trial-{number}").exists() for number in (1, 2)]
    assert (kept, post("trainings/1/resume").status_code) == ([False, True], 404)
