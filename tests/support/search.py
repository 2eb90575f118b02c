"""A small treebank, and short ways to search and rewrite it."""

from annotator.corpus.rewrites.plan import preview
from annotator.corpus.search.request import Search
from annotator.corpus.search.results import run_search
from annotator.store.people import DESKTOP


def tree(words):
    """From `form/lemma/upos/head/deprel`."""
    rows = (word.split("/") for word in words.split())
    return "\n".join(
        f"{n}\t{form}\t{lemma}\t{upos}\t_\t_\t{head}\t{label}\t_\t_"
        for n, (form, lemma, upos, head, label) in enumerate(rows, 1)
    )


def conllu(id, words, genre="tale"):
    text = " ".join(word.split("/")[0] for word in words.split())
    return f"# sent_id = {id}\n# genre = {genre}\n# text = {text}\n{tree(words)}\n\n"


CHASE = "Cats/cat/NOUN/2/nsubj chase/chase/VERB/0/root mice/mouse/NOUN/2/obj"
BREAK = "Windows/window/NOUN/2/nsubj break/break/VERB/0/root"
EAT = (
    "Mice/mouse/NOUN/2/nsubj eat/eat/VERB/0/root corn/corn/NOUN/2/obj and/and/CCONJ/5/cc"
    " fear/fear/VERB/2/conj cats/cat/NOUN/5/obj"
)
TREEBANK = conllu("chase", CHASE) + conllu("break", BREAK, "news") + conllu("eat", EAT)
OBJECTS = "pattern { e: V -[obj]-> O } commands { e.label = obl }"


def all_pages(project, search, size=20):
    hits, after = [], ""
    with project.store.reading() as session:
        while after is not None:
            page = run_search(session, project.corpus, search, 120).page(after, size)
            hits, after = hits + page.hits, page.next
    return hits


def previewed(project, rule, by=DESKTOP, **filters):
    work = preview(project.store, project.corpus, Search(rule, **filters), by)
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value
