"""A small English sembank with its French translation."""

from collections import deque

from annotator.corpus.parallel.linking import LinkRequest, link_corpora
from annotator.corpus.parallel.word_links import LinkEdit
from annotator.models.projection import ProjectionJob
from annotator.store.people import DESKTOP
from annotator.store.tables import Corpus, StoredSentence
from annotator.workbench.source import save_links, source_of
from annotator.workbench.visibility import visibility_of
from tests.support.projects import Project

SEMBANK = """# ::id a
# ::snt The cat sleeps .
(s / sleep-01~e.2 :ARG0 (c / cat~e.1))

# ::id b
# ::snt Marie eats bread and drinks wine .
(a / and~e.3
   :op1 (e / eat-01~e.1 :ARG0 (p / person~e.0 :name (n / name :op1 "Marie"~e.0))
      :ARG1 (b / bread~e.2))
   :op2 (d / drink-01~e.4 :ARG0 p :ARG1 (w / wine~e.5)))

# ::id c
# ::snt The dog barks .
(b / bark-01~e.2 :ARG0 (d / dog~e.1))
"""
FRENCH = {
    "a": "Le chat dort .",
    "b": "Marie mange du pain et boit du vin .",
    "c": "Le chien aboie .",
}


def table(texts):
    return "id\ttext\n" + "".join(f"{id}\t{text}\n" for id, text in texts.items())


class Translation(Project):
    """The French corpus. `source` is the English one."""

    def __init__(self, source, texts=FRENCH, name="French"):
        super().__init__(source.store, source.parser, source.renderer, name, "fr")
        self.source = source
        self.add(table(texts), "fr.tsv")

    def link(self, person=DESKTOP, **options):
        request = LinkRequest(self.source.corpus.name, **options)
        plan = link_corpora(self.store, self.corpus, request, self.parser, person)
        self.work()
        return plan

    def work(self):
        deque(ProjectionJob(self.store, self.parser, self.corpus.id).run())
        with self.store.reading() as session:
            self.corpus = session.get_one(Corpus, self.corpus.id)

    def linked(self, number=0, by=DESKTOP):
        with self.store.reading() as session:
            row = session.get_one(StoredSentence, self.ids[number])
            return source_of(session, row, by, visibility_of(session, by, row))

    def correct(self, words, number=0, by=DESKTOP):
        edit = LinkEdit(self.linked(number).digest, words)
        save_links(self.store, self.parser, self.ids[number], edit, by)

    def corrected(self, number=0):
        """The links that people have set, as words."""
        source, words = self.linked(number), self.open(number).sentence.words
        own = (link for link in source.links if link.target in source.corrected_by)
        return [(source.words[link.source], words[link.target]) for link in own]

    def amr(self, number=0):
        return " ".join(self.open(number).states["amr"].start.text.split())
