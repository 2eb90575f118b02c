import pytest

from parser_backend.formats import id_index
from parser_backend.formats.base import Output
from tests.support.treebanks import read, write


@pytest.fixture(autouse=True)
def little_memory(monkeypatch):
    monkeypatch.setattr(id_index, "MOST_IN_MEMORY", 3)


def file_with(ids):
    return "".join(f"# sent_id = {id}\n1\tHi\thi\tINTJ\t_\t_\t0\troot\t_\t_\n\n" for id in ids)


def test_it_holds_few_ids_in_memory_and_forgets_none():
    numbers = id_index.IdIndex()
    for id in [*map(str, range(20)), "\udc80", "7"]:
        numbers[id] += 1
    assert len(numbers._recent) <= 3
    assert [numbers[id] for id in ("0", "7", "\udc80", "07")] == [1, 2, 1, 0]
    numbers.close()


def test_an_id_is_known_again_long_after_its_first_use():
    items = read(file_with("abcdefghia"))
    assert [problem.message for item in items for problem in item.problems] == [
        "the sentence at line 1 has the id `a` too"
    ]
    written = read(write(items, output=Output(add_ids=True)))
    assert [item.sentence.id for item in written] == [*"abcdefghi", "a-2"]
