from io import BytesIO
from zipfile import ZipFile

from tests.support.api import on_sqlite
from tests.support.relations import collection


@on_sqlite
def test_a_scheme_is_defined_changed_and_removed(api):
    path = f"/corpora/{api.post('/corpora', 201, name='news')['id']}/schemes"
    labels, cause = [{"name": "Event"}], {"name": "cause", "from": ["Event"], "to": ["State"]}
    defined = {"name": "Causes", "on": "relations", "labels": labels, "relations": [cause]}
    assert "`cause` joins `State`" in api.post(path, 400, **defined)["message"]
    labels.append({"name": "State"})
    assert api.post(path, **defined) == {"layer": "rel-causes", "report": "Added Causes."}
    [listed] = api.get(path)
    assert listed["definition"]["relations"][0].items() >= cause.items()
    assert api.post(path, name="causes", labels=labels)["layer"] == "own-causes"
    assert [each["layer"] for each in api.get(path)] == ["own-causes"]
    api.post(f"{path}/causes/remove")
    api.post(f"{path}/causes/remove", 404)


@on_sqlite
def test_a_pair_of_files_goes_in_and_a_zip_comes_out(api):
    path = f"/corpora/{api.post('/corpora', 201, name='news')['id']}"

    def sent(*names):
        return [(BytesIO(collection()[name].encode()), name) for name in names]

    assert "need their text" in api.upload(f"{path}/import", 400, file=sent("news.ann"))["message"]
    report = api.upload(f"{path}/import", file=sent("news.txt", "news.ann"), parse="false")
    assert (report["format"], report["annotations"]) == ("brat", {"rel-brat": 4})
    zipped = ZipFile(BytesIO(api.get(f"{path}/export", format="brat")))
    assert {name: zipped.read(name).decode() for name in zipped.namelist()} == collection()
    [outline] = api.get(f"{path}/schemes")
    assert {r["name"]: r["kind"] for r in outline["definition"]["relations"]}["Same"] == "symmetric"
