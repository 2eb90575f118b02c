import csv
import datetime
import io

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.problem import InputError
from parser_backend.sentence import Field, Sentence
from tests.support.treebanks import read, write

TABLE = 'id,text,who\n1,"Well, it rained",Inês\n2,"Say ""when""\nplease",\n'
ROWS = [("1", "Well, it rained", {"who": "Inês"}), ("2", 'Say "when"\nplease', {})]


def rows(items):
    sentences = (item.sentence for item in items)
    return [(s.id, s.text, {key: value for key, value, _ in s.metadata}) for s in sentences]


def delimited(delimiter):
    return TABLE.replace(",", delimiter).replace(f"Well{delimiter}", "Well,")


@pytest.mark.parametrize(
    "saved",
    [
        TABLE,
        delimited(";"),
        delimited("\t"),
        delimited("|"),
        delimited(", "),
        "sep=;\n" + delimited(";"),
        "Harbour survey,,\n,,\n" + TABLE + ",,\n\n",
        "Harbour survey\n" + TABLE.replace("id,text", " ID,Text "),
        TABLE.replace("\n", "\r\n").encode("utf-16"),
        TABLE.replace("who\n", "who,,\n").replace("Inês", "Inês,,").encode("cp1252"),
        TABLE + "id,text,who\n",
    ],
    ids=range(11),
)
def test_a_table_as_people_save_it_is_the_same_table(saved):
    assert rows(read(saved, "csv")) == ROWS


def test_a_workbook_is_read_sheet_by_sheet():
    workbook, saved = openpyxl.Workbook(), io.BytesIO()
    workbook.active.append(["Read me first"])
    for name in ("May", "June"):
        sheet = workbook.create_sheet(name)
        for row in (["Survey"], [], ["ID", "Text", "day"], [7.0, name, datetime.date(2024, 5, 1)]):
            sheet.append(row)
    workbook.save(saved)
    format, items = read_items(Source("survey", saved.getvalue()))
    assert format.name == "csv"
    assert rows(items) == [("7", name, {"day": "2024-05-01"}) for name in ("May", "June")]


@pytest.mark.parametrize(
    ("row", "message"),
    [('2,"never closed', "stray"), ("2,one, two", "3 cells"), ("2,", "nothing in the column")],
)
def test_a_bad_row_costs_no_other(row, message):
    first, problem, *others = read(f'id,text\n1,a\n{row}\n3,b\n4,"c"\n', "csv")
    assert [text for _, text, _ in rows([first, *others])] == ["a", "b", "c"]
    assert (problem.place.line, message in problem.message) == (3, True)


def test_tsv_need_not_be_quoted():
    items = read('id\ttext\n1\t"Go" she said\n2\t"never closed\n3\tok\n', "csv")
    assert [text for _, text, _ in rows(items)] == ['"Go" she said', '"never closed', "ok"]


def test_a_lone_column_may_hold_commas():
    assert rows(read("text\nWell, it rained\nWe left\n", "csv"))[0][1] == "Well, it rained"


def test_the_only_column_of_prose_is_the_text():
    assert rows(read("who,said\nines,It rained all night\n", "csv"))[0][1] == "It rained all night"
    assert rows(read("17\tIt rained all night\n18\tWe left at dawn\n", "csv"))[0] == (
        (None, "It rained all night", {"column 1": "17"})
    )


def test_glosses_and_translations_are_not_taken_for_the_text():
    table = "Swahili,Gloss,Free translation\nMama alipika jana,mum cooked then,Mum cooked then\n"
    assert rows(read(table, "csv"))[0][1] == "Mama alipika jana"


def test_a_doubtful_text_column_must_be_named():
    table = "en,pt\nIt rained all night,Choveu a noite toda\n"
    with pytest.raises(InputError, match=r"`en`, `pt` as the text column \(--text-column\)"):
        read(table, "csv")
    with pytest.raises(InputError, match="no column `fr`"):
        read(table, "csv", text_column="fr")
    assert rows(read(table, "csv", text_column="PT"))[0][1] == "Choveu a noite toda"


def test_a_table_comes_back_as_it_came():
    assert write(read(TABLE, "csv"), "csv") == TABLE


CELLS = st.text("=+-@'\" \t\n,;|a1", min_size=1, max_size=6).filter(str.strip)


@given(st.lists(st.tuples(CELLS, st.none() | CELLS), min_size=1, max_size=3))
def test_cells_are_safe_and_come_back_unchanged(pairs):
    fields = [(text, (Field("=note", note),) if note else ()) for text, note in pairs]
    items = [Item(Sentence(text, metadata=metadata, origin="csv")) for text, metadata in fields]
    table = write(items, "csv")
    for cell in (cell for row in csv.reader(io.StringIO(table)) for cell in row):
        assert not cell.startswith((*"=+-@\t",)) or cell[1:].isdigit()
    assert read(table, "csv") == items


@pytest.mark.parametrize(
    "table",
    [
        "No,Form,Translation\n1,evlerimizde,in our houses\n2,gördüm,I saw it there",
        "Turkish,English\nevlerimizde,in our houses\ngördüm,I saw it there",
        "Turkish,Gloss,Comment\nevde,house-LOC,said with a laugh\ngördüm,see-PST,asked for twice",
    ],
)
def test_prose_beside_short_examples_is_not_taken_for_the_text(table):
    with pytest.raises(InputError, match="no column that is plainly the text"):
        list(read_items(Source("t", table.encode()))[1])


@pytest.mark.parametrize(
    "table",
    [
        "Ref,Swahili,Comment\n1,Mbwa wanabweka sana,\n2,Mvua inanyesha leo,\n3,Paka analala tu,odd",
        "Ref, Swahili, Who\n1, Mbwa wanabweka sana, Ann\n2, Mvua inanyesha leo, Bo",
    ],
)
def test_a_sparse_comment_or_a_space_after_each_comma_does_not_hide_the_text(table):
    assert next(read_items(Source("t", table.encode()))[1]).sentence.text == "Mbwa wanabweka sana"


def test_a_cover_sheet_is_passed_over_with_a_warning():
    workbook = openpyxl.Workbook()
    workbook.active.append(["Collected in May"])
    sheet = workbook.create_sheet()
    sheet.append(["Ref", "Swahili"]), sheet.append([1, "Mbwa wanabweka sana"])
    workbook.save(saved := io.BytesIO())
    warning, item = read_items(Source("t.xlsx", saved.getvalue()))[1]
    assert warning.message.startswith("only sheet 2 is read")
    assert item.sentence.text == "Mbwa wanabweka sana"
