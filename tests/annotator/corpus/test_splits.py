import json
from collections import Counter

import pytest

from annotator.corpus.bin import bin_document, destroy_document
from annotator.corpus.listing import documents_of
from annotator.corpus.splits import Reason, SplitRequest, Splits, set_split
from annotator.store.confirmation import UnconfirmedError
from parser_backend import InputError
from tests.support.documents import document, sentence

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
        (None, "wnut_Valid.iob", "d"),
        (None, "en_ewt-ud-test (1).conllu.gz", "T"),
        (None, "Val_Gardena_interviews.conllu", "."),
        (None, "driving_test_notes.txt", "."),
        (None, "the latest.txt", "."),
        (None, "test/devices.txt", "."),
        (None, "train+dev.conllu", "."),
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
        bin_document(session, file := documents_of(session, corpus)[0])
        destroy_document(session, file)
    project.add("d4s0", format="tokens")
    assert sides(project) == "T"


def move(project, setting, numbers=None, confirmed=False):
    """The sentences with these numbers, or else the first document."""
    with project.store.reading() as session:
        file_id = None if numbers else documents_of(session, project.corpus)[0].id
    ids = [project.ids[number] for number in numbers or ()]
    wanted = SplitRequest(setting, file_id, ids, confirmed)
    return set_split(project.store, project.corpus.id, wanted)


def test_no_part_of_a_large_training_file_is_held_out(project):
    project.add(treebank(5), "ru_syntagrus-ud-train-b.conllu")
    assert sides(project) == "." * 10


def test_one_file_without_marks_can_be_divided(project):
    project.add(lines("post", 150), format="tokens")
    assert move(project, "divide") == "Moved 30 sentences. Now 120 train, 15 dev, 15 test."
    assert sides(project) == "." * 120 + "d" * 15 + "T" * 15
    move(project, "auto")
    assert sides(project) == "." * 150


def test_a_sentence_overrules_its_document_which_overrules_its_file(project):
    project.add(lines("post", 4), "a-dev.txt", "tokens")
    move(project, "test")
    move(project, "train", [1])
    assert sides(project) == "T.TT"
    move(project, "auto", [1])
    assert sides(project) == "TTTT"
    move(project, "auto")
    assert sides(project) == "dddd"


def test_set_sentences_draw_their_duplicates_along_but_not_their_neighbours(project):
    project.add(lines("post", 4), format="tokens")
    project.add(f"{lines('own', 6)}\npost line 0", "other", "tokens")
    move(project, "test", [0, 1])
    assert sides(project) == "TT.." + "......T"
    with project.store.reading() as session:
        reasons = Splits.of(session, project.corpus).reasons
    found = [reasons[project.ids[number]] for number in (0, 2, 10)]
    assert found == [Reason.SET, Reason.AUTOMATIC, Reason.DUPLICATE]


def test_a_set_split_holds_through_a_cut_and_a_join(project):
    project.add(lines("post", 3), format="tokens")
    move(project, "test", [1])
    project.edit_tokens("split-sentence", 2, 2, number=1)
    assert sides(project) == ".TT."
    project.edit_tokens("join-sentence", number=0)
    assert sides(project) == "TT."


def test_moving_what_a_release_has_used_asks_first_and_then_holds(project):
    project.add(treebank(5))
    before = sides(project, settle=True)
    with pytest.raises(UnconfirmedError, match="moves 4 sentences"):
        move(project, "train")
    assert sides(project) == before
    move(project, "train", confirmed=True)
    assert sides(project, settle=True) == "." * 10
    move(project, "auto")
    assert sides(project) == "." * 10
    with project.store.reading() as session:
        splits = Splits.of(session, project.corpus)
    assert splits.may_use(splits.of_sentence[project.ids[-1]], "d4s1")


def test_another_corpus_sentence_cannot_be_moved(project):
    project.add("one", format="tokens")
    with pytest.raises(InputError, match="no sentence 99"):
        set_split(project.store, project.corpus.id, SplitRequest("dev", None, [99]))


def story(name, *more, size=6):
    return document(name, size) + "".join(sentence(f"{name}-{w}", words=[w]) for w in more)


@pytest.mark.parametrize("settle", [False, True])
def test_a_stray_duplicate_stays_in_its_document_and_is_not_learned(project, settle):
    stories = [story("a", "yes", "no", size=1), *map(story, "bcd"), story("e", "yes", "no", size=9)]
    project.add("".join(stories))
    expected = "..." + "......" + "dddddd" + "......" + "T" * 11
    assert [sides(project, settle), sides(project)] == [expected, expected]
    with project.store.reading() as session:
        splits = Splits.of(session, project.corpus)
    assert not splits.may_use(splits.of_sentence[project.ids[1]], "yes")


def test_a_long_file_is_one_document_where_annotations_link_its_sentences(project):
    project.switch_on("coref")
    project.add(lines("post", 220), format="tokens")
    assert sides(project) == "." * 220


def test_dividing_a_file_keeps_its_documents_whole(project):
    project.add(
        "".join(document(name, size) for name, size in zip("abcd", (5, 9, 3, 3), strict=True))
    )
    move(project, "divide")
    assert sides(project) == "." * 14 + "ddd" + "TTT"


@pytest.mark.parametrize("how", ["set", "released"])
def test_a_sentence_that_an_update_adds_goes_with_its_document(project, how):
    files = [document("a", 2), document("b", 2), document("c", 6), document("d", 2)]
    project.add("".join(files))
    if how == "set":
        set_split(project.store, project.corpus.id, SplitRequest("test", within=project.ids[5]))
    else:
        sides(project, settle=True)
    # A new first document would also change every later one's turn.
    files[2] += "".join(sentence(f"c-{n}") for n in range(7, 37))
    project.add(document("new", 1) + "".join(files), kind="update")
    assert sides(project)[5:41] == ("T" if how == "set" else "d") * 36
