"""The notation of mentions, one on each line. Words are named as in the frames layer.

The .. mayor = mayor3 person head=mayor
the door = door4 object bridge=house2:part
They = they5 person split=mayor3,wife3
= mayor3 person empty=2.1
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from parser_backend.layers import base
from parser_backend.layers.coref.value import (
    BRIDGE,
    ENTITY,
    NAME,
    NO_HEAD,
    SPLIT,
    TYPE,
    Bridge,
    Mention,
    Mentions,
    Position,
    identified,
    ordered,
)
from parser_backend.layers.gfl.spelling import quoted
from parser_backend.layers.offsets import spans_of, words_of
from parser_backend.layers.phrases import (
    EQUALS,
    Lexeme,
    Line,
    PhraseError,
    Phrases,
    labelling_lines,
    read_name,
    spell_name,
)
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

_HEAD, _EMPTY, _EMPTY_HEAD = "head", "empty", "empty_head"
OWN_KEYS = frozenset({_HEAD, _EMPTY, _EMPTY_HEAD, BRIDGE, SPLIT})


def read(text: str, sentence: Sentence) -> base.Reading[Mentions]:
    phrases, found, problems = Phrases(sentence), [], []
    for line in filter(_says_something, labelling_lines(text)):
        try:
            found.append((line, _read_line(line, phrases)))
        except PhraseError as error:
            problems.append(error.problem)
    value = ordered(mention for _, mention in found)
    nodes = {mention: node for node, mention in identified(value).items()}
    places = [place for line, mention in found for place in _places(line, nodes[mention])]
    return base.Reading(None if problems else value, tuple(problems), tuple(places))


def write(value: Mentions, sentence: Sentence) -> str:
    phrases = Phrases(sentence)
    return "\n".join(_write_line(mention, phrases) for mention in value)


def rewrite(text: str, value: Mentions, sentence: Sentence) -> str:
    """Write `value`, keeping the comments of `text`, each with its mention if that stays."""
    phrases, comments, loose = Phrases(sentence), {}, []
    spans = {(mention.words, mention.empty) for mention in value}
    for line in (line for line in labelling_lines(text) if line.comment):
        span = None
        with suppress(PhraseError):
            old = _read_line(line, phrases)
            span = old.words, old.empty
        if span in spans and span not in comments:
            comments[span] = line.comment
        else:
            loose.append(line.comment)
    lines = (f"{_write_line(m, phrases)}  {comments.pop((m.words, m.empty), '')}" for m in value)
    return "\n".join([*loose, *map(str.rstrip, lines)])


def checked_name(name: str) -> str:
    if not NAME.fullmatch(name) or not name.isprintable() or name.startswith("//"):
        raise InputError(f"{quoted(name)} cannot name an entity: use letters and digits")
    return name


def read_bridges(text: str) -> tuple[Bridge, ...]:
    """
    >>> [str(bridge) for bridge in read_bridges("house2:part,town1")]
    ['house2:part', 'town1']
    """
    pairs = (piece.partition(":") for piece in dict.fromkeys(text.split(",")) if piece)
    bridges = tuple(Bridge(checked_name(name), relation) for name, _, relation in pairs)
    if odd := [r for _, r in bridges if r and not (r.isascii() and r.isalpha() and r.islower())]:
        raise InputError(f"{quoted(odd[0])} cannot be a relation: use small letters, as in `part`")
    return bridges


def read_names(text: str) -> tuple[str, ...]:
    return tuple(checked_name(name) for name in dict.fromkeys(text.split(",")) if name)


def _says_something(line: Line) -> bool:
    return bool(line.words or line.sign)


def _places(line: Line, node: str) -> Iterator[base.Mention]:
    if line.words:
        yield base.Mention(line.covering(line.words).place, node)
    if line.name:
        yield base.Mention(line.name.place, node, ENTITY)
    for lexeme in line.unit:
        key, equals, _ = lexeme.text.partition(EQUALS)
        yield base.Mention(lexeme.place, node, key if equals else TYPE)


def _read_line(line: Line, phrases: Phrases) -> Mention:
    if not line.sign:
        typed = line.text.removesuffix(line.comment).strip()
        whole = Lexeme(typed, line.number, line.text.find(typed))
        raise PhraseError(whole, f"write the words, then `{EQUALS}` between spaces, then an entity")
    if not line.name:
        raise PhraseError(line.sign, f"name an entity after `{EQUALS}`")
    spans = phrases.read(line.words) if line.words else ()
    if any(span.skip or span.trim for span in spans):
        message = "only whole words can be a mention: split the token first"
        raise PhraseError(line.covering(line.words), message)
    mention, seen, lexeme = Mention(words_of(spans), line.name.text), set[str](), line.name
    try:
        checked_name(mention.entity)
        for lexeme in line.unit:
            key, equals, said = lexeme.text.partition(EQUALS)
            if (key if equals else "") in seen:
                raise InputError(f"{quoted(key) if equals else 'the type'} is given twice")
            seen.add(key if equals else "")
            if equals:
                mention = _with(mention, key, lexeme._replace(text=said), phrases)
            else:
                mention = mention._replace(type=read_name(key))
    except (InputError, PhraseError) as error:
        raise PhraseError(lexeme, str(error)) from error
    if not mention.positions:
        raise PhraseError(line.sign, f"give the words before `{EQUALS}`")
    if mention.head != NO_HEAD and not mention.has(mention.head):
        raise PhraseError(line.covering(line.unit), "the head must be a part of the mention")
    return mention._replace(attributes=tuple(sorted(mention.attributes)))


def _with(mention: Mention, key: str, said: Lexeme, phrases: Phrases) -> Mention:
    if not key or not said.text:
        raise InputError(f"write a name, `{EQUALS}` and a value, without spaces")
    if key == _HEAD:
        own = [word for word in mention.words if phrases.sentence.words[word] == said.text]
        (word, *_) = own if len(own) == 1 else words_of(phrases.read([said]))
        return mention._replace(head=Position(word + 1))
    if key == _EMPTY_HEAD:
        return mention._replace(head=_empty_nodes([said.text], phrases.sentence)[0])
    if key == _EMPTY:
        listed = _empty_nodes(said.text.split(","), phrases.sentence)
        return mention._replace(empty=tuple(node for node in listed if not mention.has(node)))
    if key == BRIDGE:
        return mention._replace(bridges=read_bridges(said.text))
    if key == SPLIT:
        return mention._replace(split=read_names(said.text))
    return mention._replace(attributes=(*mention.attributes, (key, read_name(said.text))))


def _empty_nodes(ids: Iterable[str], sentence: Sentence) -> list[Position]:
    found = set()
    for id_ in ids:
        node = Position.read(id_)
        if not node or not node.after or node.number > len(sentence.words):
            raise InputError(f"{quoted(id_)} is no empty node here: write one such as 1.1")
        found.add(node)
    return sorted(found)


def _write_line(mention: Mention, phrases: Phrases) -> str:
    head = mention.head
    said = {
        _HEAD: "" if head == NO_HEAD or head.after else phrases.names[head.number - 1],
        _EMPTY: ",".join(map(str, mention.empty)),
        _EMPTY_HEAD: str(head) if head.after else "",
        BRIDGE: ",".join(map(str, mention.bridges)),
        SPLIT: ",".join(mention.split),
        **{key: spell_name(value) for key, value in mention.attributes},
    }
    parts = [
        phrases.write(spans_of(mention.words)),
        EQUALS,
        mention.entity,
        spell_name(mention.type).replace(EQUALS, "~u003d"),
        *(f"{key}={value}" for key, value in said.items() if value),
    ]
    return " ".join(filter(None, parts))
