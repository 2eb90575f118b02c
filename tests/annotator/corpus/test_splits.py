import json
from collections import Counter

import pytest

from annotator.corpus.bin import bin_document, destroy_document
from annotator.corpus.listing import documents_of
from annotator.corpus.splits import Splits

pytestmark = pytest.mark.parametrize("home", ["sqlite"], indirect=True)


def lines(stem, count):
    return "\n".join(f"{stem} line {number} ." for number in range(count))


def treebank(documents, length=2):
    blocks = (
        f"{'# newdoc' * (n == 0)}\n# text = d{d}s{n}\n1\td{d}s{n}\t_\tX\t_\t_\t0\troot\t_\t_\n"
        for d in range(documents)
        for n in range(length)
    )
    return "\n".join(blocks)


def sides(project, settle=False):
    """Each sentence's split, as its first letter and a capital T for test."""
    with project.changing() as (session, corpus):
        splits = Splits.of(session, corpus)
        if settle:
            splits.settle(session)
    return "".join(
        {"train": ".", "dev": "d", "test": "T"}[splits.of_sentence[n]] for n in project.ids
    )


def test_files_take_turns_and_later_ones_move_nothing(project):
    found = []
    for number in range(13):
        project.add(lines(f"f{number}", 2), f"f{number}.txt", "tokens")
        found.append(sides(project))
    assert found[-1] == "....dd..TT" + "." * 14 + "dd"
    assert all(found[-1].startswith(earlier) for earlier in found)


def test_the_documents_that_a_file_marks_stay_whole(project):
    project.add(treebank(5, 50))
    assert sides(project) == "." * 100 + "d" * 50 + "." * 50 + "T" * 50


def test_a_column_marks_documents(project):
    project.add("text,doc_id\n" + "".join(f"Row {n},{n // 2}\n" for n in range(10)), "rows.csv")
    assert sides(project) == "....dd..TT"


def test_one_long_file_without_marks_goes_by_passages(project):
    project.add(lines("post", 400), format="tokens")
    assert Counter(sides(project)) == {".": 320, "d": 40, "T": 40}


@pytest.mark.parametrize(
    ("field", "file", "side"),
    [
        (None, "oct27.test", "T"),
        (None, "Valid_2.iob", "d"),
        (None, "test/devices.txt", "."),
        (None, "train+dev.conllu", "d"),
        ("Test", "train.csv", "T"),
        ("other", "dev.csv", "d"),
    ],
)
def test_a_split_is_read_from_the_metadata_or_the_file_name(project, field, file, side):
    project.add(json.dumps({"text": "Hi"} | ({"Split": field} if field else {})), file, "jsonl")
    assert sides(project) == side


def test_imported_splits_are_kept_but_a_shared_text_is_not_for_training(project):
    project.add("It's here.\nYes", "a-train.txt", "lines")
    project.add("it 's HERE", "a-test.txt", "lines")
    assert sides(project) == "..T"
    with project.store.reading() as session:
        splits = Splits.of(session, project.corpus)
    train = splits.of_sentence[project.ids[0]]
    assert [splits.may_use(train, text) for text in ("It's here.", "Yes")] == [False, True]


def test_a_document_follows_its_duplicates_and_a_stray_duplicate_goes_alone(project):
    project.add(treebank(5))
    project.add("D4S0 !\nnew one\nnew two", "copy.txt", "lines")
    project.add(f"{lines('own', 6)}\nd4s1", "quote.txt", "lines")
    assert sides(project) == "....dd..TT" + "TTT" + "dddddd" + "T"


def test_a_settled_sentence_keeps_its_side_through_edits(project):
    project.add(lines("post", 220), format="tokens")
    before = sides(project, settle=True)
    project.edit_tokens("split-sentence", 2, 2, number=0)
    project.edit_tokens("retype", 0, 0, "mended", number=60)
    after = sides(project, settle=True)
    assert (after[2:], after[60]) == (before[1:], "d")


@pytest.mark.parametrize("settle", [False, True])
def test_both_halves_of_a_held_out_sentence_stay_held_out(project, settle):
    project.add(lines("post", 220), format="tokens")
    before = sides(project, settle)
    project.edit_tokens("split-sentence", 2, 2, number=59)
    assert sides(project) == f"{before[:59]}dd{before[60:]}"


def test_a_sentence_that_is_joined_to_a_held_out_one_is_held_out(project):
    project.add(lines("post", 220), format="tokens")
    before = sides(project, settle=True)
    project.edit_tokens("join-sentence", number=39)
    assert (before[39:41], sides(project)) == (".d", before[:39] + before[40:])


def test_a_settled_text_keeps_its_side_when_it_is_destroyed_and_imported_again(project):
    project.add(treebank(5))
    sides(project, settle=True)
    with project.changing() as (session, corpus):
        bin_document(session, document := documents_of(session, corpus)[0])
        destroy_document(session, document)
    project.add("d4s0", format="tokens")
    assert sides(project) == "T"
