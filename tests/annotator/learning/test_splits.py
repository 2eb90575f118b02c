import pytest

from annotator.learning.material import Material
from annotator.learning.splits import assign_splits, stated_split
from parser_backend.sentence import Sentence
from tests.herds import TEXTS, iob

MANY = [f"Sentence number {number}." for number in range(2000)]


@pytest.mark.parametrize(
    ("field", "file", "split"),
    [
        (None, "oct27.test", "test"),
        (None, "Valid_2.iob", "dev"),
        (None, "train/devices.txt", None),
        (None, "train+dev.conllu", "dev"),
        ("Test", "train.csv", "test"),
        ("other", "train.csv", "train"),
    ],
)
def test_a_split_is_read_from_the_metadata_or_the_file_name(field, file, split):
    sentence = Sentence("Hi").with_field("Split", field) if field else Sentence("Hi")
    assert stated_split(sentence, file) == split


def test_a_share_is_held_out_and_no_sentence_changes_sides_as_the_corpus_grows():
    splits = assign_splits([(text, None) for text in MANY])
    assert 0.13 < splits.count("dev") / len(MANY) < 0.17
    assert assign_splits([(text.upper()[:-1], None) for text in MANY[:50]]) == splits[:50]


def test_a_stated_training_split_is_whole_only_beside_a_stated_dev_split():
    train = [(text, "train") for text in MANY[:100]]
    assert "dev" in assign_splits([*train, ("Other", "test")])
    assert assign_splits([*train, ("Other", "dev")])[:100] == ["train"] * 100


def test_a_text_that_is_held_out_anywhere_is_never_trained_on():
    stated = [("It's here.", "train"), ("it 's HERE", "test"), ("Yes", "train"), ("Yes!", "dev")]
    assert assign_splits(stated) == ["test", "test", "dev", "dev"]


def test_only_final_annotations_outside_the_test_split_are_gathered(project, tmp_path):
    project.switch_on("entities")
    project.add(iob(TEXTS[:3]), "herd-train.iob")
    project.add(iob(TEXTS[2:4]), "herd-test.iob")
    project.add(iob(TEXTS[4:5]), "herd-dev.iob")
    project.add("Yaks graze .", "more-train.txt", format="tokens", parse=True)
    project.tab("entities", number=6).save("Yaks = DRAFT")
    project.tab("entities", number=0).done("cats = MENDED")
    with project.store.reading() as session:
        Material.gather(session, project.corpus, ["entities"]).write(tmp_path / "snapshot")
    material = Material.read(tmp_path / "snapshot")
    assert [(entry.text, entry.final.get("entities")) for entry in material.train] == [
        (TEXTS[0], "cats = MENDED"),
        (TEXTS[1], "cats = ANIMAL\nbirds = ANIMAL"),
        ("Yaks graze .", None),
    ]
    assert [entry.item().sentence.words for entry in material.dev] == [tuple(TEXTS[4].split())]
