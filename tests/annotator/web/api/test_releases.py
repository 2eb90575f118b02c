from hashlib import sha256
from io import BytesIO
from zipfile import ZipFile

from tests.support.treebanks import HARBOUR

RELEASES = "/corpora/1/releases"


def test_a_release_is_made_and_its_bytes_outlast_an_edit(api, project):
    project.add(HARBOUR, "harbour-dev.conllu")
    made = api.post(RELEASES, 201, name="v1", licence="CC0-1.0", layers=["ud"])
    assert list(api.every(RELEASES)) == [made] == [api.get(f"{RELEASES}/v1")]
    assert sum(made["sentences"].values()) == len(project.ids)
    content = api.get(f"{RELEASES}/v1/zip")
    api.save("", layer="ud", state="skipped", confirmed=True)
    assert api.get(f"{RELEASES}/v1/zip") == content
    assert "README.md" in [file["path"] for file in made["files"]]
    for file in made["files"]:
        alone = api.get(f"{RELEASES}/v1/file", path=file["path"])
        assert alone == ZipFile(BytesIO(content)).read(f"trial-v1/{file['path']}")
        assert sha256(alone).hexdigest() == file["sha256"]
    assert "no file `x`" in api.get(f"{RELEASES}/v1/file", 400, path="x")["message"]
    assert "`v1`" in api.post(RELEASES, 400, name="v1")["message"]
    api.get(f"{RELEASES}/v2", 404)


def test_an_export_keeps_to_a_split(api, project):
    project.add("a b", "words-train.txt", "tokens")
    project.add("c d", "words-test.txt", "tokens")
    splits = ("train", "dev", "test")
    exports = [api.get("/corpora/1/export", format="tokens", split=split) for split in splits]
    assert exports == [b"a b\n", b"", b"c d\n"]
