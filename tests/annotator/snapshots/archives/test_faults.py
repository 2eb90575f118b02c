import json
import random
from contextlib import closing
from io import BytesIO
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import pytest

from annotator.home import Home
from annotator.snapshots.archives.reader import is_archive
from annotator.store.engine import Store
from parser_backend import InputError
from parser_backend.formats.source import Source
from tests.support.archives import load, pack
from tests.support.full_corpus import live_in
from tests.support.projects import Project, everything_in

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)


@pytest.fixture(scope="module")
def files(tmp_path_factory, parser, renderer):
    with closing(Store(Home(tmp_path_factory.mktemp("home")))) as store:
        zipped = ZipFile(BytesIO(pack(live_in(Project(store, parser, renderer)).store)))
    return {name: zipped.read(name) for name in zipped.namelist()}


def zipped(files, method=ZIP_DEFLATED):
    with ZipFile(content := BytesIO(), "w", method) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def changed(files, table, line, **values):
    rows = files[f"{table}.jsonl"].splitlines()
    rows[line - 1] = json.dumps(json.loads(rows[line - 1]) | values).encode()
    return files | {f"{table}.jsonl": b"\n".join(rows)}


def refusal(store, content):
    before = everything_in(store)
    with pytest.raises(InputError) as caught:
        load(store, content)
    assert everything_in(store) == before
    return str(caught.value)


@on_sqlite
def test_a_faulty_row_is_named_by_file_and_line_and_nothing_is_kept(store, files):
    facts = json.loads(files["releases.jsonl"])["facts"]
    escaping = facts | {"files": [facts["files"][0] | {"path": "../../outside.jsonl"}]}
    for table, line, values, cause in [
        ("corpora", 1, {"layers": ["uf"]}, "no layer `uf`"),
        ("corpora", 1, {"token_style": "x"}, "no token style"),
        ("documents", 2, {"corpus_id": 2}, "row 2 of corpora"),
        ("documents", 2, {"colour": "red"}, "unknown field `colour`"),
        ("tokenisations", 2, {"tokens": [["a", 0, 999]]}, "outside the text"),
        ("sentences", 3, {"id": 9}, "number of its line"),
        ("sentences", 3, {"fields": [[1, 2]]}, "each of `fields`"),
        ("sentences", 3, {"position": 2**40}, "position"),
        ("revisions", 2, {"state": "fine"}, "state"),
        ("revisions", 2, {"supersedes": [-1]}, "row -1 of revisions"),
        ("revisions", 2, {"guesses": {"a": 1}}, "`guesses`"),
        ("revisions", 2, {"value": "((("}, "cannot be read"),
        ("rewrites", 1, {"rule": "boats"}, "pattern"),
        ("rewrite_changes", 1, {"bases": {}}, "does not lead to"),
        ("rewrite_changes", 1, {"revision_id": 1}, "does not lead to"),
        ("authors", 1, {"name": "a\0"}, "null character"),
        ("lexicon_entries", 1, {"kind": "x"}, "no lexicon"),
        ("releases", 1, {"digest": "0"}, "checksum"),
        ("releases", 1, {"name": "../v1"}, "cannot name a release"),
        ("releases", 1, {"facts": escaping}, "path"),
    ]:
        message = refusal(store, zipped(changed(files, table, line, **values)))
        assert message.startswith(f"a.zip: {table}.jsonl:{line}: "), message
        assert cause in message


def test_a_row_that_the_database_refuses_is_found(store, files):
    twice = changed(files, "slots", 2, **json.loads(files["slots.jsonl"].splitlines()[0]))
    assert "slots.jsonl:2: the database refuses this row" in refusal(store, zipped(twice))


@on_sqlite
def test_a_faulty_zip_is_refused_with_its_cause(store, files):
    manifest = json.loads(files["archive.json"])
    more = manifest | {"rows": manifest["rows"] | {"accounts": 1}}
    shorter = b"".join(files["revisions.jsonl"].splitlines(True)[:-1])
    cut = zipped(files)[:-500]
    assert is_archive(Source("a.zip", cut))
    for content, cause in [
        (cut, "not copied whole"),
        (zipped({"notes.txt": b""}), "has no archive.json"),
        (zipped(files, ZIP_BZIP2), "not packed by deflate"),
        (zipped(files | {"archive.json": json.dumps(manifest | {"version": 3})}), "newer"),
        (zipped(files | {"archive.json": json.dumps(more)}), "table `accounts`"),
        (zipped(files | {"revisions.jsonl": shorter}), "should end at line"),
        (zipped(files | {"comments.jsonl": b""}), "comments.jsonl is missing"),
        (zipped(files | {"comments.jsonl": b" " * 2**25}), "comments.jsonl:1: this line is too"),
        (zipped(files | {"comments.jsonl": b" " * 2**26}), "over 200 times its size"),
        (zipped(files | {"corpora.jsonl": b'{"options":' + b"[" * 10**5}), "corpora.jsonl:1"),
    ]:
        assert cause in refusal(store, content)


@on_sqlite
def test_one_that_was_unpacked_and_packed_again_loads_and_no_name_is_a_path(store, files, tmp_path):
    saved = {f"my/{name}": b"\xef\xbb\xbf" + t.replace(b"\n", b"\r\n") for name, t in files.items()}
    load(store, zipped(saved | {"../outside.txt": b"x"}))
    assert len(everything_in(store)["sentences"]) == files["sentences.jsonl"].count(b"\n")
    assert list(tmp_path.rglob("outside.txt")) == []
    assert "already a corpus called `trial`" in refusal(store, zipped(files))


@on_sqlite
def test_damage_anywhere_gives_a_corpus_or_a_message(store, files):
    chance, whole, refused = random.Random(1), zipped(files), 0
    odd = [None, -1, 0, 1, 1.5, "", "x", [], [[]], [1], {}, {"a": []}, True]
    for number in range(120):
        if number % 3:
            table = chance.choice([name for name in files if name.endswith("l")])
            column = chance.choice(list(json.loads(files[table].splitlines()[0])))
            content = zipped(changed(files, table[:-6], 1, **{column: chance.choice(odd)}))
        else:
            content = bytearray(whole)
            content[-chance.randrange(1, 2000)] = chance.randrange(256)
        try:
            load(store, bytes(content), f"try {number}")
        except InputError:
            refused += 1
    assert len(everything_in(store)["corpora"]) == 120 - refused < 80
