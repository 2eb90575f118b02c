"""The written rules: what AMR's conventions say about names, dates, numbers, modals and the like.

Some contract a fragment of the tree to one node. Others move a node to where English has it, since
a transducer can only reorder siblings. The rest spell a node out.
"""

from collections.abc import Callable
from decimal import Decimal

from parser_backend.generation.tree import Kind, TreeNode
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.lexical_cues import PLACES
from parser_backend.layers.amr.names import CLASS_OF_TYPE
from parser_backend.layers.amr.value import MODES, is_number, is_roleset, unquote

EMPTY = "empty"
"""The tag of a node that no word says."""
QUESTION = "question"
SERIES = FIRST, NEXT, LAST = ":first", ":next", ":last"
"""The roles of the members of a conjunction or a `multi-sentence`."""
MULTI_SENTENCE = "multi-sentence"

PRONOUN_TAGS = ("subject", "object", "possessive")
PRONOUN_FORMS = {
    forms.split()[0]: forms.split()
    for forms in [
        "i me my",
        "you you your",
        "he him his",
        "she her her",
        "it it its",
        "we us our",
        "they them their",
    ]
}

_MODALS = {"possible-01": ":ARG1", "obligate-01": ":ARG2", "recommend-01": ":ARG1"}
_RAISING = ("seem-01", "appear-02", "likely-01", "begin-01", "start-01", "continue-01", "expect-01")
_DEGREE_ROLES = {":ARG1": ":domain", ":ARG3": ":degree", ":ARG4": ":than", ":ARG5": ":among"}
_DEGREE_ROLES |= {":ARG6": ":for"}
_NEVER_SILENT = ("have-concession-91", "have-condition-91", "instead-of-91")
_DETERMINERS = ("this", "that", "any", "some", "each", "every", "another")
_SILENT = (MULTI_SENTENCE, "person", "thing", "mean-01", "relative-position")


def apply_written_rules(root: TreeNode) -> None:
    """Contract and move the nodes of a spanning tree, in place."""
    nodes = list(root.preorder())
    if any(node.label in ("amr-unknown", "interrogative", "amr-choice") for node in nodes):
        root.mood = QUESTION
    for node in nodes:
        if node.kind == "concept":
            _name(node)
    for node in nodes:
        _degree_of_reference(node)
    for node in reversed(nodes):
        for rule in _RULES:
            if node.kind == "concept":
                rule(node)


def absorb(node: TreeNode, child: TreeNode, prefix: str = "") -> None:
    """Give a node the children of one of its children, in place of that child."""
    node.children.remove(child)
    for each in child.children:
        each.role = prefix + each.role
    node.children += child.children


def _become(node: TreeNode, child: TreeNode) -> None:
    absorb(node, child)
    node.id, node.label, node.kind, node.words = child.id, child.label, child.kind, child.words
    node.text, node.mood, node.referent = child.text, child.mood or node.mood, child.referent


def _spell(node: TreeNode, kind: Kind, text: str, parts: list[TreeNode]) -> None:
    node.kind, node.text = kind, text
    node.children = [child for child in node.children if child not in parts]
    node.words = tuple(sorted({word for part in parts for word in part.words}))


def _concept(node: TreeNode, role: str) -> TreeNode | None:
    child = node.child(role)
    return child if child and child.kind == "concept" else None


def _constant(node: TreeNode, role: str) -> TreeNode | None:
    child = node.child(role)
    return child if child and child.kind == "constant" else None


def _name(node: TreeNode) -> None:
    """A name stands for its entity. A type that is not one of AMR's is a word of the sentence."""
    name = node if node.label == "name" else _concept(node, ":name")
    parts = (
        [c for c in name.children if c.kind == "constant" and roles.numbering(c.role)]
        if name
        else []
    )
    if name and parts:
        _spell(name, "name", " ".join(unquote(part.label) for part in parts), parts)
        if name is not node and node.label in CLASS_OF_TYPE:
            absorb(node, name)
            node.kind, node.text, node.words = "name", name.text, name.words


def _mood(node: TreeNode) -> None:
    for child in list(node.children):
        asks = (child.role, child.label) == (":polarity", "amr-unknown")
        if not child.children and (asks or (child.role == ":mode" and child.label in MODES)):
            node.mood = QUESTION if asks else child.label
            node.children.remove(child)
    agent = node.child(":ARG0")
    if node.mood == "imperative" and agent and agent.label == "you" and not agent.children:
        node.children.remove(agent)


def _never(node: TreeNode) -> None:
    negation, time = _constant(node, ":polarity"), node.child(":time")
    if negation and negation.label == "-" and time and time.label == "ever":
        node.children.remove(time)
        negation.children += time.children
        negation.kind, negation.label = "concept", "never"
        negation.words = negation.words or time.words


def _date(node: TreeNode) -> None:
    if node.label != "date-entity":
        return
    fields = {role: part for role in (":month", ":day", ":year") if (part := _constant(node, role))}
    if not fields:
        if part := node.child(":weekday", ":dayperiod", ":season", ":time", ":decade"):
            _become(node, part)
        return
    month, day, year = (
        unquote(fields[r].label) if r in fields else "" for r in (":month", ":day", ":year")
    )
    names = {str(number): name for number, name in enumerate(_MONTHS, 1)}
    month = names.get(month.lstrip("0"), month)
    day = day if month or not day.isdecimal() else f"the {_ordinal_in_digits(day)}"
    text = " ".join(filter(None, (month, day, "," * bool(day and year), year)))
    node.label = f"date{''.join(fields)}"
    _spell(node, "date", text, list(fields.values()))


def _value(node: TreeNode) -> None:
    """A quantity is said by its unit, and an ordinal or a string by its value."""
    value = _constant(node, ":value")
    if node.label.endswith("-quantity") and (unit := node.child(":unit")):
        # Two quantities may share one unit, and each says it.
        if unit.referent:
            unit.kind, unit.referent = "concept", None
        _become(node, unit)
    elif value and node.label == "ordinal-entity":
        _spell(node, "ordinal", _ordinal(unquote(value.label)), [value])
    elif value and node.label.endswith("-entity") and node.label != "percentage-entity":
        _become(node, value)


def _title(node: TreeNode) -> None:
    """`have-org-role-91` is said by its title, which then stands for a person without a name."""
    if node.label in ("have-org-role-91", "have-rel-role-91"):
        if title := _concept(node, ":ARG2"):
            for child in node.children:
                child.role = {":ARG0": ":domain", ":ARG1": ":of"}.get(child.role, child.role)
            node.role = ":title" if node.role == ":ARG0-of" else node.role
            _become(node, title)
    elif node.label == "person" and (title := _concept(node, ":title")):
        _become(node, title)


def _degree_of_reference(node: TreeNode) -> None:
    """Where the quality that is compared is said elsewhere, its degree goes there too."""
    for degree in [c for c in node.children if (c.label, c.kind) == ("have-degree-91", "concept")]:
        quality = degree.child(":ARG2")
        target = quality.referent if quality else node if degree.role == ":ARG2-of" else None
        stays = target and target.kind == "concept" and target.label != degree.label
        if target and stays and roles.is_inverse(degree.role) and target not in degree.preorder():
            node.children.remove(degree)
            for child in degree.children:
                if child.kind != "reference" or child.role not in (":ARG1", ":ARG2"):
                    child.role = _DEGREE_ROLES.get(child.role, child.role)
                    target.children.append(child)


def _degree(node: TreeNode) -> None:
    if node.label == "have-degree-91" and (quality := _concept(node, ":ARG2")):
        for child in node.children:
            child.role = _DEGREE_ROLES.get(child.role, child.role)
        node.role = ":mod" if node.role == ":ARG1-of" else node.role
        quality.children = [
            c for c in quality.children if (c.kind, c.role) != ("reference", ":ARG1")
        ]
        _become(node, quality)


def _modal(node: TreeNode) -> None:
    """A modal stands between a verb and its subject, so it goes under the verb, with its `not`."""
    verb = _concept(node, _MODALS.get(node.label, ""))
    if not verb or not is_roleset(verb.label) or node.child(":ARG0"):
        return
    own = [child for child in node.children if child.role in (":polarity", ":degree")]
    modal = TreeNode(node.id, node.label, ":modal", children=own, words=node.words)
    node.children = [modal, *(child for child in node.children if child not in own)]
    _become(node, verb)


def _raising(node: TreeNode) -> None:
    verb = _concept(node, ":ARG1") if node.label in _RAISING and not node.child(":ARG0") else None
    subject = verb and is_roleset(verb.label) and verb.child(":ARG0")
    if verb and subject:
        verb.children.remove(subject)
        subject.role = ":subject"
        node.children.insert(0, subject)


def _series(node: TreeNode) -> None:
    members = [child for child in node.children if roles.numbering(child.role)]
    if len(members) > 1:
        for child in members:
            child.role = NEXT
        members[0].role, members[-1].role = FIRST, LAST


_RULES: tuple[Callable[[TreeNode], None], ...] = (
    _mood, _never, _series, _date, _value, _title, _degree, _modal, _raising,
)  # fmt: skip


def may_be_silent(node: TreeNode) -> bool:
    """Whether a node may go without a word, because its children or its first mention say it."""
    if node.kind == "reference":
        return node.role not in SERIES
    is_abstract = node.label in _SILENT or node.label.endswith(("-91", "-entity", "-quantity"))
    speaks = any(child.kind != "reference" for child in node.children)
    is_exempt = node.label in (*_NEVER_SILENT, "percentage-entity")
    return node.kind == "concept" and is_abstract and speaks and not is_exempt


def permits(node: TreeNode, text: str, tag: str) -> bool:
    """Whether words that a concept can have say the right thing in this place."""
    if node.label == "multiple":
        return text.startswith(node.label)
    if node.label != "cause-01":
        return True
    # `because` leads to a cause, and `so` to an effect.
    is_because, is_so = text.startswith(("because", "since", "due")), tag == "RB" or text == "so"
    if node.role == ":ARG1-of":
        return not is_so if node.child(":ARG0") else is_so
    return not is_because or bool(node.child(":ARG0"))


def takes_article(node: TreeNode) -> bool:
    has_determiner = any(child.label in _DETERMINERS for child in node.children)
    is_pronoun = node.label in PRONOUN_FORMS or node.referent
    return not (has_determiner or is_pronoun or node.label in ("and", "or", "-"))


# Spelling out.


_MONTHS = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
]
_SMALL_NUMBERS = [
    "zero",
    "one",
    "two",
    "three",
    "four",
    "five",
    "six",
    "seven",
    "eight",
    "nine",
    "ten",
    "eleven",
    "twelve",
    "thirteen",
    "fourteen",
    "fifteen",
    "sixteen",
    "seventeen",
    "eighteen",
    "nineteen",
    "twenty",
]
_ORDINALS = [
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
]
_SPELLED = {str(number): word for number, word in enumerate(_SMALL_NUMBERS)}
_SPELLED |= {"30": "thirty", "40": "forty", "50": "fifty", "100": "hundred", "1000": "thousand"}
_SCALES = {"trillion": 10**12, "billion": 10**9, "million": 10**6}
_LONGEST_NUMBER = 20
_PEOPLES = {
    place.name: [form for form, other in PLACES.items() if other == place and form != place.name]
    for place in PLACES.values()
}


def spellings(node: TreeNode) -> list[tuple[str, str]]:
    """List the ways to write a node that need no table, each with its tag. Empty for a concept."""
    if node.kind == "name":
        adjectives = _PEOPLES.get(node.text, [])[:1]
        return [
            (node.text.strip() or '""', "NNP"),
            *((adjective, "people") for adjective in adjectives),
        ]
    if node.kind in ("date", "ordinal"):
        return [(node.text.strip() or '""', node.kind)]
    if node.kind == "constant":
        return _constant_spellings(node.label, node.role)
    if node.label == "never":
        return [("never", "RB")]
    return list(zip(PRONOUN_FORMS.get(node.label, ()), PRONOUN_TAGS, strict=False))


def _constant_spellings(text: str, role: str) -> list[tuple[str, str]]:
    if text == "-":
        return [(word, word) for word in ("not", "no", "without")]
    if (role, text) == (":polite", "+"):
        return [("please", "UH")]
    if not is_number(text) or len(text) > _LONGEST_NUMBER or "e" in text.lower():
        return [(unquote(text).strip() or '""', "NNP")]
    return [
        (_in_digits(text), "digits"),
        *([(_SPELLED[text], "spelled")] if text in _SPELLED else []),
    ]


def _in_digits(text: str) -> str:
    """Write a number as a newspaper does, without rounding it.

    >>> [_in_digits(text) for text in ("1450000000", "1234567", "2500", "1984", "0.50")]
    ['1.45 billion', '1,234,567', '2,500', '1984', '0.50']
    """
    number = Decimal(text)
    for name, scale in _SCALES.items():
        if number >= scale and number % (scale // 1000) == 0:
            return f"{(number / scale).normalize():f} {name}"
    may_be_a_year = 1800 < number < 2100 and number % 100 != 0
    return text if number < 1000 or may_be_a_year else f"{number:,}"


def _ordinal(text: str) -> str:
    words = {"-1": "last"} | {str(number): word for number, word in enumerate(_ORDINALS, 1)}
    return words.get(text) or (_ordinal_in_digits(text) if text.isdecimal() else text)


def _ordinal_in_digits(text: str) -> str:
    ending = {"1": "st", "2": "nd", "3": "rd"}.get(text[-1], "th")
    return text + ("th" if text[-2:-1] == "1" else ending)
