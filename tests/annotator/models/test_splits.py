from annotator.corpus.splits import Splits
from annotator.models.training_data import TrainingData, TrainingSentence
from tests.support.own_labels import TEXTS, iob

MANY = [
    TrainingSentence(f"Sentence number {number}.", (), "", {"ud": ""}) for number in range(2000)
]


def test_a_share_stands_in_for_dev_and_stays_the_same_as_the_corpus_grows():
    borrowed = TrainingData.of(MANY, []).dev
    assert 0.13 < len(borrowed) / len(MANY) < 0.17
    assert TrainingData.of(MANY[:500], []).dev == [
        entry for entry in MANY[:500] if entry in borrowed
    ]


def test_the_training_split_is_whole_only_if_dev_has_each_layer():
    assert TrainingData.of(MANY, [TrainingSentence("Other", (), "", {"ud": ""})]).train == MANY
    material = TrainingData.of(MANY, [TrainingSentence("Other", (), "", {"amr": ""})])
    assert len(material.train) == len(MANY) + 1 - len(material.dev) < len(MANY)


def test_only_final_annotations_outside_the_test_split_are_gathered(project, tmp_path):
    project.switch_on("entities")
    project.add(iob(TEXTS[:3]), "herd-train.iob")
    project.add(iob(TEXTS[2:4]), "herd-test.iob")
    project.add(iob(TEXTS[4:5]), "herd-dev.iob")
    project.add("Yaks graze .", "more-train.txt", format="tokens", parse=True)
    project.tab("entities", number=6).save("Yaks = DRAFT")
    project.tab("entities", number=0).done("cats = MENDED")
    with project.store.reading() as session:
        splits = Splits.of(session, project.corpus)
        TrainingData.gather(session, splits, ["entities"]).write(tmp_path / "snapshot")
    material = TrainingData.read(tmp_path / "snapshot")
    assert [(entry.text, entry.final.get("entities")) for entry in material.train] == [
        (TEXTS[0], "cats = MENDED"),
        (TEXTS[1], "cats = ANIMAL\nbirds = ANIMAL"),
        ("Yaks graze .", None),
    ]
    assert [entry.item().sentence.words for entry in material.dev] == [tuple(TEXTS[4].split())]
