"""What an editor offers, likeliest first. What has been `typed` narrows each list.

| Kind | Nodes | Offers | Each `value` is for |
|---|---|---|---|
| `complete` | | what can be written at `offset` | replacing `typed` in the text |
| `word` | words | concepts, constants and fragments that they evoke | the value of `add` |
| `template` | any words | names, a date and quantities, filled from them | the value of `add` |
| `concept` | a node | other concepts for it | the value of `set` |
| `role` | a head, perhaps a dependent | roles, with what they mean there | any gesture's role |
| `help` | a node | its concept and gloss, then each of its roleset's roles | nothing |
| `help-at` | | the same for what is at `offset`; for a role, its meaning alone | nothing |

For `complete`, `typed` runs back from `offset` to white space, a bracket or a slash, and includes
a role's colon. It may be empty. A new concept comes with a free variable where it needs one:
`w / want-01` after `(`, and `(b / boy)` after a role, where variables and constants are offered
too. In a text that has alignments, it comes with its word's: `b / boy~e.1`.
`complete` and `help-at` work on unreadable text.

The dependent of `role` is a node, or else the value that is about to be added. The head may be
such a value too. Help is empty when nothing is known. With no word, `word` lists any concepts.
"""

from collections.abc import Callable, Iterable
from itertools import chain
from typing import NamedTuple

from parser_backend.graph import word_number
from parser_backend.layers.amr import completion, notation, templates
from parser_backend.layers.amr.anchoring import aligned
from parser_backend.layers.amr.ids import name_sites
from parser_backend.layers.amr.spelling import lemma_of
from parser_backend.layers.amr.value import Amr, Constant, Instance, Reference, Site, Target
from parser_backend.layers.amr.vocabulary import Vocabulary, narrowed
from parser_backend.layers.base import Query, Suggestion
from parser_backend.problem import unknown_name
from parser_backend.sentence import Sentence

MOST_SUGGESTIONS = 60


class _Asked(NamedTuple):
    text: str
    sentence: Sentence
    query: Query
    vocabulary: Vocabulary

    @property
    def forms(self) -> list[str]:
        """The words among the query's nodes."""
        numbers, words = set(map(word_number, self.query.nodes)), self.sentence.words
        return [form for number, form in enumerate(words) if number in numbers]

    def sites(self) -> dict[str, Site]:
        """Where each node is declared."""
        value = notation.read(self.text).value or Amr()
        named = zip(name_sites(value), aligned(value, self.sentence).sites, strict=True)
        return {names.node: s for names, s in named if not isinstance(s.target, Reference)}

    def targets(self) -> list[Target]:
        """What each of the query's nodes is, or would be once it was added."""
        sites = self.sites()
        return [sites[node].target if node in sites else _unborn(node) for node in self.query.nodes]


def suggest(
    text: str, sentence: Sentence, query: Query, vocabulary: Vocabulary
) -> list[Suggestion]:
    """
    >>> sentence, query = Sentence.from_forms(["we", "swam"]), Query("word", ("w0",))
    >>> suggest("", sentence, query, Vocabulary())[0].value
    'we'
    """
    if query.kind not in KINDS:
        raise unknown_name("query", query.kind, KINDS)
    distinct: dict[str, Suggestion] = {}
    for suggestion in KINDS[query.kind](_Asked(text, sentence, query, vocabulary)):
        distinct.setdefault(suggestion.value or suggestion.label, suggestion)
        if len(distinct) == MOST_SUGGESTIONS:
            break
    return list(distinct.values())


def _complete(asked: _Asked) -> Iterable[Suggestion]:
    return completion.complete(*asked)


def _word(asked: _Asked) -> Iterable[Suggestion]:
    vocabulary, forms, typed = asked.vocabulary, asked.forms, asked.query.typed
    concepts = vocabulary.concepts(vocabulary.evoked_by(forms), typed)
    entities = narrowed(templates.entities_in(forms), typed)
    yield from narrowed(templates.literals_in(forms), typed)
    # A lone word in lower case is seldom an entity: `may`, `fall`, `second`.
    is_plain = len(forms) == 1 and forms[0].isalpha() and forms[0].islower()
    yield from chain(concepts, entities) if is_plain else chain(entities, concepts)


def _template(asked: _Asked) -> Iterable[Suggestion]:
    return templates.templates(asked.forms, asked.query.typed)


def _concept(asked: _Asked) -> Iterable[Suggestion]:
    vocabulary, words, typed = asked.vocabulary, asked.sentence.words, asked.query.typed
    if not (site := asked.sites().get(next(iter(asked.query.nodes), ""))):
        return ()
    forms = [words[word] for word in site.target.words if word < len(words)]
    if not isinstance(node := site.target, Instance):
        return narrowed([*vocabulary.constants(site.role), *templates.literals_in(forms)], typed)
    likely = [*vocabulary.evoked_by(forms), *vocabulary.evoked_by([lemma_of(node.concept)])]
    return vocabulary.concepts(likely, typed)


def _role(asked: _Asked) -> Iterable[Suggestion]:
    head, dependent, *_ = *asked.targets(), None, None
    taken = [branch.role for branch in head.branches] if isinstance(head, Instance) else []
    return asked.vocabulary.roles(_label(head), _label(dependent), taken, asked.query.typed)


def _help(asked: _Asked) -> Iterable[Suggestion]:
    return asked.vocabulary.explain(_label(next(iter(asked.targets()), None)))


def _help_at(asked: _Asked) -> Iterable[Suggestion]:
    return completion.explain(asked.text, asked.query.offset, asked.vocabulary)


def _unborn(typed: str) -> Instance:
    fragment = notation.read(typed).value or Amr()
    return fragment.top or Instance("", typed)


def _label(target: Target | None) -> str:
    if isinstance(target, Instance):
        return target.concept
    return target.text if isinstance(target, Constant) else ""


KINDS: dict[str, Callable[[_Asked], Iterable[Suggestion]]] = {
    "complete": _complete,
    "word": _word,
    "template": _template,
    "concept": _concept,
    "role": _role,
    "help": _help,
    "help-at": _help_at,
}
