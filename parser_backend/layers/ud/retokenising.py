"""Carrying an analysis over a change of tokens. What was a valid tree stays one."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from parser_backend.glosses import reglossed
from parser_backend.layers.base import Carried
from parser_backend.layers.ud.editing import EditableTable
from parser_backend.layers.ud.enhanced import UNSPECIFIED, Dep
from parser_backend.layers.ud.value import BLANK, TOP, Id, Range, Row, UdAnalysis, respace
from parser_backend.retokenising import Retokenisation, is_punctuation
from parser_backend.sentence import Sentence


def _carry_glossing(old: UdAnalysis, new: UdAnalysis, change: Retokenisation) -> UdAnalysis:
    """Split and join the glosses in MISC to follow the tokens.

    In `new`, each word so far has the MISC of just one old word.
    """
    before, after = ([row.misc for row in value.words] for value in (old, new))
    pairs = zip(new.words, reglossed(before, after, change.images), strict=True)
    return replace(new, words=tuple(row._replace(misc=misc) for row, misc in pairs))


def carry(value: UdAnalysis, change: Retokenisation) -> Carried[UdAnalysis]:
    """Move an analysis onto changed tokens.

    A split word's main piece inherits its row. A joined word has its highest part's.
    """
    old = EditableTable.thaw(value)
    was_connected = old.is_connected
    heirs = {
        Id(word + 1): Id(_main_piece(image, change.new) + 1)
        for word, image in enumerate(change.images)
        if image
    }
    choices = list(_adopt_orphans(old, heirs, change.old))
    by_height = sorted(heirs, key=lambda word: len(old.ancestors(word)))
    donors = {heirs[word]: word for word in reversed(by_height)}
    empty_nodes = _rank(_anchors(old, change))
    table = old.renumbered(heirs | empty_nodes, [*donors.values(), *empty_nodes])
    for heir, donor in sorted(donors.items()):
        choices += _inherit(table, heir, donor, change)
    if was_connected:
        mended = table.reconnect()
        choices += [f"`{_form(table, id, change.new)}` has a new enhanced edge" for id in mended]
    carried = _carry_glossing(value, table.freeze(_ranges(value, change)), change)
    ending = (value, change.old) if change.images and change.images[-1] else None
    return Carried(respace(carried, change.new, ending), tuple(choices))


def join(
    first: tuple[UdAnalysis, Sentence], second: tuple[UdAnalysis, Sentence], joined: Sentence
) -> Carried[UdAnalysis]:
    """Combine two sentences' trees. The second's root goes under the first's."""
    table, later = EditableTable.thaw(first[0]), EditableTable.thaw(second[0])
    if table.is_enhanced or later.is_enhanced:
        table.enhance()
        later.enhance()
    words = len(first[1].words)
    ranks = sum(id.number == words for id in table.forms)
    ids = {id: Id(id.number + words, id.rank + (0 if id.number else ranks)) for id in later.rows}
    later = later.renumbered(ids)
    root = next(iter(table.roots()), None)
    table = EditableTable(table.rows | later.rows, table.forms | later.forms)
    choices = []
    if root:
        for word in later.roots():
            table.move(word, root, "parataxis")
            choices.append(_attached(table, word, joined))
        for node in later.rows:
            edges = table.edges(node)
            table.set_edges(node, (Dep(root, "parataxis") if e.head == TOP else e for e in edges))
    ranges = (Range(token + len(first[1].tokens), row) for token, row in second[0].ranges)
    value = table.freeze([*first[0].ranges, *ranges])
    return Carried(respace(value, joined, second), tuple(choices))


def _adopt_orphans(
    table: EditableTable, kept: Mapping[Id, Id], sentence: Sentence
) -> Iterator[str]:
    """Find a head for each word whose own has left for another sentence."""
    orphans = [
        word for word in kept if (head := table.head(word)) in table.rows and head not in kept
    ]
    above = {word: table.ancestors(word) for word in orphans}
    root = next((word for word in table.roots() if word in kept), None)
    for word in sorted(orphans, key=lambda w: (table.rows[w].upos == "PUNCT", len(above[w]))):
        head = next((ancestor for ancestor in above[word] if ancestor in kept), root)
        table.move(word, head or TOP, table.rows[word].deprel if head else "root")
        root = root if head else word
        yield _attached(table, word, sentence)


def _inherit(table: EditableTable, heir: Id, donor: Id, change: Retokenisation) -> Iterator[str]:
    """Fit a row to its new word, and make rows for the other pieces of the old one."""
    was, form = change.old.words[donor.number - 1], change.new.words[heir.number - 1]
    row = table.rows[heir]
    if len(change.sources(heir.number - 1)) > 1:
        yield f"`{form}` has the tags and the head of `{was}`"
    if was != form and row.lemma != BLANK and row.lemma in (was, was.lower()):
        lemma = form if row.lemma == was else form.lower()
        table.rows[heir] = row._replace(lemma=lemma)
        yield f"the lemma of `{form}` is now `{lemma}`"
    for piece in change.images[donor.number - 1]:
        if (word := Id(piece + 1)) == heir:
            continue
        upos, label = (
            ("PUNCT", "punct") if is_punctuation(change.new.words[piece]) else ("X", UNSPECIFIED)
        )
        table.rows[word] = Row(upos=BLANK if row.upos == BLANK else upos)
        if row.head is not None:
            table.move(word, heir, label)
            yield _attached(table, word, change.new)
        elif row.upos != BLANK:
            yield f"`{change.new.words[piece]}` is tagged {upos}"


def _main_piece(image: tuple[int, ...], sentence: Sentence) -> int:
    return next((word for word in image if not is_punctuation(sentence.words[word])), image[0])


def _anchors(table: EditableTable, change: Retokenisation) -> Iterator[tuple[Id, int]]:
    """Each empty node that stays, with the number of the word that it now follows."""
    for node in table.forms:
        if image := change.images[max(node.number - 1, 0)]:
            yield node, image[-1] + 1 if node.number else 0


def _rank(anchors: Iterable[tuple[Id, int]]) -> dict[Id, Id]:
    ranks: Counter[int] = Counter()
    ids = {}
    for node, word in anchors:
        ranks[word] += 1
        ids[node] = Id(word, ranks[word])
    return ids


def _ranges(value: UdAnalysis, change: Retokenisation) -> Iterator[Range]:
    for token, row in value.ranges:
        if image := change.images[change.old.token_numbers.index(token)]:
            yield Range(change.new.token_numbers[image[0]], row)


def _form(table: EditableTable, node: Id, sentence: Sentence) -> str:
    return table.forms[node] if node.rank else sentence.words[node.number - 1]


def _attached(table: EditableTable, word: Id, sentence: Sentence) -> str:
    form, row = _form(table, word, sentence), table.rows[word]
    if not row.head:
        return f"`{form}` is now the root"
    return f"`{form}` is attached to `{sentence.words[row.head - 1]}` as `{row.deprel}`"
