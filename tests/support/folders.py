"""A clone of a git repository of annotation files, and a corpus that is synced with it."""

import subprocess

from annotator.corpus.sync.folder import sync_folder
from annotator.corpus.sync.report import SyncRequest


def tree(id, text, comment=""):
    """A sentence in CoNLL-U whose words all hang on the first."""
    rows = [
        f"{n}\t{word}\t{word.lower()}\tNOUN\t_\t_\t{int(n > 1)}\t{'dep' if n > 1 else 'root'}\t_\t_"
        for n, word in enumerate(text.split(), 1)
    ]
    head = [f"# sent_id = {id}"] * bool(id) + [comment] * bool(comment) + [f"# text = {text}"]
    return "\n".join([*head, *rows, "\n"])


TEXTS = ("Gulls cry", "Boats rock gently", "Nets dry outside", "Tides turn twice daily")
TREEBANK = "".join(tree(f"s{n}", text) for n, text in enumerate(TEXTS, 1))
SEMBANK = """\
# Harbour graphs, third edition

# ::id g1 ::date 2020-01-05
# ::snt Gulls cry.
(c / cry-02
      :ARG0 (g / gull))

# ::id g2 ::date 2020-01-06
# ::snt Boats rock.
(r / rock-01
      :ARG1 (b / boat))
"""


class Clone:
    def __init__(self, project, root, files):
        self.project, self.upstream, self.folder = project, root / "upstream", root / "clone"
        self.upstream.mkdir()
        git(self.upstream, "init", "-q")
        self._commit(files)
        git(root, "clone", "-q", "upstream", "clone")

    def pull(self, files):
        """Someone else commits these files, or with None their deletion."""
        self._commit(files)
        git(self.folder, "pull", "-q", "--no-rebase")

    def sync(self, **options):
        project, request = self.project, SyncRequest(parse=False, **options)
        return sync_folder(project.store, project.corpus, self.folder, project.parser, request)

    def read(self, name):
        return (self.folder / name).read_bytes().decode()

    def write(self, name, text):
        (self.folder / name).write_bytes(text.encode())

    def diff(self):
        lines = git(self.folder, "diff", "-U0").split("\n")
        return [x for x in lines if x[:1] in ("+", "-") and x[:3] not in ("+++", "---")]

    def _commit(self, files):
        for name, text in files.items():
            path = self.upstream / name
            path.parent.mkdir(exist_ok=True)
            if text is None:
                path.unlink()
            else:
                path.write_bytes(text.encode() if isinstance(text, str) else text)
        git(self.upstream, "add", "-A")
        git(self.upstream, "commit", "-qm", "Edit")


def git(folder, *arguments):
    settings = ("user.name=Test", "user.email=test@example.org", "core.autocrlf=false")
    command = ["git", *(part for each in settings for part in ("-c", each)), *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout.decode()


def edit(project, number, old, new, layer="ud", state="done", **who):
    tab = project.tab(layer, number, **who)
    assert old in tab.layer_state.start.text
    assert tab.save(tab.layer_state.start.text.replace(old, new), state).state == state
