"""Checks against the lexicon. All are warnings, since FrameNet's own texts break these rules."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import combinations

from parser_backend.layers.base import Conventions
from parser_backend.layers.frames import ids
from parser_backend.layers.frames.ids import ElementLink
from parser_backend.layers.frames.inventory import TITLES, Catalogue
from parser_backend.layers.frames.value import FrameInstance, Frames
from parser_backend.layers.gfl.spelling import listed, quoted
from parser_backend.layers.offsets import Span, WordOffsets
from parser_backend.layers.phrases import spell_name
from parser_backend.lexicons.base import Entry, LexiconRole
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence


def check(value: Frames, sentence: Sentence, conventions: Conventions) -> Iterator[Problem]:
    ruler, seen = WordOffsets(sentence), set()
    for node, instance in ids.identified(value).items():
        catalogue, links = Catalogue.of(instance.inventory, conventions), ids.links(node, instance)
        if (instance.target, instance.frame) in seen:
            yield _of_frame(node, f"this target already evokes `{instance.frame}`: delete one")
        seen.add((instance.target, instance.frame))
        yield from _clashes(node, instance, links, ruler)
        if entry := catalogue.entry(instance.frame):
            roles = catalogue.roles(instance.frame)
            yield from _unknown_roles(node, instance.frame, links, catalogue)
            yield from _relations(node, links, roles)
            if instance.inventory == "framenet":
                yield from _missing_core(node, instance, entry, roles)
        elif catalogue.complete:
            yield _unknown_frame(node, instance.frame, catalogue)


def _unknown_frame(node: str, frame: str, catalogue: Catalogue) -> Problem:
    akin = (name for name in catalogue.names() if name[:2].lower() == frame[:2].lower())
    fixes = _nearest(frame, akin)
    advice = _did_you_mean(fixes) or "choose another, or add it to the project's lexicon"
    return _of_frame(node, f"{TITLES[catalogue.inventory]} has no {quoted(frame)}: {advice}", fixes)


def _unknown_roles(
    node: str, frame: str, links: list[ElementLink], catalogue: Catalogue
) -> Iterator[Problem]:
    for link in links:
        if not catalogue.allows(frame, role := link.element.role):
            roles = catalogue.roles(frame)
            fixes = _nearest(role, roles)
            advice = _did_you_mean(fixes) or f"it has {listed(map(quoted, roles))}"
            yield _of_role(node, link, f"`{frame}` has no {quoted(role)}: {advice}", fixes)


def _clashes(
    node: str, instance: FrameInstance, links: list[ElementLink], ruler: WordOffsets
) -> Iterator[Problem]:
    def overlap(ours: Iterable[Span], theirs: Collection[Span]) -> bool:
        pairs = ((ruler.stretch(a), ruler.stretch(b), a, b) for a in ours for b in theirs)
        return any(
            x[0] < y[1] and y[0] < x[1] and a.first <= b.last and b.first <= a.last
            for x, y, a, b in pairs
        )

    for first, second in combinations(links, 2):
        one, other = first.element, second.element
        if overlap(one.spans, other.spans):
            yield _of_role(node, second, f"`{other.role}` overlaps `{one.role}`")
        elif one.role == other.role and (one.null or other.null):
            yield _of_role(
                node, second, f"`{one.role}` is marked {other.null}, but given above too"
            )
        elif one.role == other.role and "ARGM-" not in one.role:
            message = f"`{one.role}` is filled twice: if these are its pieces, join them with `+`"
            yield _of_role(node, second, message)
    for link in links:
        if instance.inventory == "propbank" and overlap(link.element.spans, instance.target):
            yield _of_role(node, link, f"`{link.element.role}` overlaps its own predicate")


def _relations(
    node: str, links: list[ElementLink], roles: Mapping[str, LexiconRole]
) -> Iterator[Problem]:
    """Check the roles' `requires` and `excludes` relations.

    A null instantiation meets a requirement, but neither makes one nor excludes anything.
    """
    given = {link.element.role for link in links}
    filled = {x.element.role: x for x in links if x.element.spans and x.element.role in roles}
    for name, link in filled.items():
        if lacking := [other for other in roles[name].requires if other not in given]:
            yield _of_role(node, link, f"`{name}` requires {listed(map(quoted, lacking))}")
    for one, other in combinations(filled, 2):
        if _exclusive(roles[one], roles[other]):
            yield _of_role(node, filled[other], f"`{other}` and `{one}` exclude each other")


def _missing_core(
    node: str, instance: FrameInstance, entry: Entry, roles: Mapping[str, LexiconRole]
) -> Iterator[Problem]:
    given = {element.role for element in instance.elements}
    covered = given.union(*(core_set for core_set in entry.core_sets if given & set(core_set)))
    missing = [
        role.name
        for role in roles.values()
        if role.standing == "core" and role.name not in covered
        if not any(_exclusive(role, roles[name]) for name in given & roles.keys())
    ]
    if missing:
        names = listed(map(quoted, missing), "or")
        yield _of_frame(node, f"`{instance.frame}` has no words or null mark yet for {names}")


def _exclusive(one: LexiconRole, other: LexiconRole) -> bool:
    return one.name in other.excludes or other.name in one.excludes


def _nearest(typed: str, names: Iterable[str]) -> list[str]:
    by_lower = {name.lower(): name for name in sorted(names)}
    if typed.lower() in by_lower:
        return [by_lower[typed.lower()]]
    return [by_lower[name] for name in get_close_matches(typed.lower(), by_lower, cutoff=0.75)]


def _did_you_mean(names: list[str]) -> str:
    return f"did you mean {listed(map(quoted, names), 'or')}?" if names else ""


def _of_frame(node: str, message: str, fixes: Iterable[str] = ()) -> Problem:
    return Problem("warning", message, None, (node,), ids.FRAME, tuple(map(spell_name, fixes)))


def _of_role(node: str, link: ElementLink, message: str, fixes: Iterable[str] = ()) -> Problem:
    spelled = tuple(map(spell_name, fixes))
    return Problem("warning", message, None, (link.filler, node), link.role_feature, spelled)
