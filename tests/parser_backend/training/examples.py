"""A small corpus in conventions that the bundled model has never met."""

from functools import lru_cache
from itertools import permutations

from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence
from parser_backend.training.fine_tuning import fine_tune
from parser_backend.training.plan import Plan
from parser_backend.training.progress import Progress, Watcher

PAIRS = list(permutations(["cats", "dogs", "birds", "goats", "horses"], 2))
UNSEEN = ("wolves", "cows")


def sentence(one, other, verb="chase"):
    return Sentence.from_forms([one, verb, "the", other, "."])


def item(sentence, **values):
    """A value that is a string is read as notation."""
    values = {name.replace("_", "-"): value for name, value in values.items()}
    for layer, value in values.items():
        if isinstance(value, str):
            values[layer] = get_layer(layer).read(value, sentence).require()
    return Item(sentence, tuple(Annotation(*each) for each in values.items()))


class Log(Watcher):
    def __init__(self):
        self.shares, self.curves, self.notes = [], {}, []

    def advance(self, doing, share):
        self.shares.append(share)

    def measure(self, layer, point):
        self.curves.setdefault(layer, []).append(point)

    def note(self, message):
        self.notes.append(message)


def trained(folder, items, dev=(), log=None, **plan):
    layers = tuple(dict.fromkeys(a.layer for each in items for a in each.annotations))
    return fine_tune(Plan(layers, **plan), items, dev, folder, progress=Progress(log or Log()))[0]


_parser = lru_cache(2)(Parser)


def predicted(model, layer, sentence):
    options = {"frames.inventory": "both"}
    [parsed] = _parser(model).annotate([Item(sentence)], [layer], options=options)
    assert parsed.problems == ()
    return parsed.annotation(layer).value
