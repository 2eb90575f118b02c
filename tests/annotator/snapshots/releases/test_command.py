import json
import subprocess
import sys
from hashlib import sha256
from pathlib import Path

from annotator.home import Home
from annotator.models.training_data import TrainingData
from annotator.models.training_run import Recorder
from tests.annotator.models.test_training_command import run
from tests.support.own_labels import TEXTS, iob
from tests.support.releases import files_in
from tests.support.treebanks import HARBOUR_FILE


def test_a_release_is_made_listed_written_again_and_compared(tmp_path):
    run("import", "Port", HARBOUR_FILE, "--no-parse")
    made = run("release", "Port", "v1", "--licence", "CC0-1.0", "-o", tmp_path / "v1.zip")
    assert "3 sentences: 3 train" in made.stderr
    run("import", "Port", "-", "--no-parse", input=iob(TEXTS[:2]))
    assert "already has a release" in run("release", "Port", "v1").stderr
    run("release", "Port", "v1", "-o", tmp_path / "again")
    content = (tmp_path / "v1.zip").read_bytes()
    for path, text in files_in(content).items():
        assert (tmp_path / "again" / path).read_text() == text
    assert "is not empty" in run("release", "Port", "v1", "-o", tmp_path / "again").stderr
    validator = [Path(sys.executable).with_name("udvalidate"), "--lang", "en"]
    subprocess.run([*validator, tmp_path / "again/ud/train.conllu"], check=True)

    run("release", "Port", "v2")
    first, second = map(json.loads, run("release", "Port", "--json").stdout.splitlines())
    assert (first["sha256"], second["wish"]["licence"]) == (sha256(content).hexdigest(), "CC0-1.0")
    compared = run("release", "Port", "v2", "--compare", "v1")
    assert [line.split("\t")[::2] for line in compared.stdout.splitlines()] == [
        ["added", text] for text in TEXTS[:2]
    ]


def test_exports_releases_and_trainings_agree_on_the_splits(tmp_path, monkeypatch):
    for start in range(0, 30, 6):
        run("import", "Herd", "-", "--no-parse", input=iob(TEXTS[start : start + 6]))
    run("release", "Herd", "v1", "-o", tmp_path / "v1")
    released = {
        split: [json.loads(line)["text"] for line in (tmp_path / f"v1/data/{split}.jsonl").open()]
        for split in ("train", "dev", "test")
    }
    assert (released["dev"], released["test"]) == (TEXTS[12:18], TEXTS[24:])
    for split, texts in released.items():
        assert run("export", "Herd", "--to", "lines", "--split", split).stdout.splitlines() == texts
    run("import", "Herd", "-", "--no-parse", input=iob(["Yaks sleep ."], "LATER"))
    files = sorted((tmp_path / "v1/data").iterdir())
    run("import", "Elsewhere", *files, "--no-parse")

    def material(name, *options):
        with monkeypatch.context() as patch:
            patch.setattr(Recorder, "measure", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt))
            run("train", "--corpus", name, *options)
        folder = Home.from_environment().folder / "trainings" / f"{name.lower()}-1"
        kept = TrainingData.read(folder / "sentences.msgpack")
        return [entry.text for entry in kept.train], [entry.text for entry in kept.dev]

    assert material("Herd", "--release", "v1") == (released["train"], released["dev"])
    assert material("Elsewhere") == (released["train"], released["dev"])
    trained = run("train", "--corpus", "Herd", "--resume")
    assert "Entities on 18 sentences" in trained.stderr
    assert "Entities, 6 held-out sentences" in trained.stdout
