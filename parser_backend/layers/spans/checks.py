"""The checks that span layers choose from. Each problem is located by its group's node."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from itertools import islice

from parser_backend.layers.gfl.spelling import listed, quoted
from parser_backend.layers.spans.value import LABEL, Group, phrase
from parser_backend.problem import Problem, Severity
from parser_backend.sentence import Sentence


def unknown_labels(
    groups: Mapping[str, Group],
    known: Collection[str],
    severity: Severity,
    parts: Callable[[str], Iterable[str]],
) -> Iterator[Problem]:
    """Report labels that are not `known`. `parts` splits a label into members of the label set."""
    for node, group in groups.items():
        for part in (part for part in parts(group.label) if part not in known):
            message, nearest = unknown_label(part, known)
            fixes = tuple(group.label.replace(part, label) for label in nearest)
            yield Problem(severity, message, None, (node,), LABEL, fixes)


def unknown_label(
    label: str, known: Collection[str], kind: str = "labels"
) -> tuple[str, list[str]]:
    """The message for a label that is not known, and the known ones that are most like it."""
    if nearest := _nearest(label, known):
        advice = f"did you mean {listed(map(quoted, nearest), 'or')}?"
    else:
        advice = f"choose from {listed(map(quoted, sorted(known)))}" if known else "there are none"
    return f"{quoted(label)} is not among the {kind}: {advice}", nearest


def overlaps(groups: Mapping[str, Group], sentence: Sentence) -> Iterator[Problem]:
    """Warn of overlapping groups. Each is reported with only the first, since pairs may be many."""
    listing = list(groups.items())
    for number, (later, second) in enumerate(listing):
        touched = ((node, group) for node, group in listing[:number] if group.touches(second))
        for earlier, first in islice(touched, 1):
            fault = (
                f"is already labelled {quoted(first.label)}"
                if first.words == second.words
                else f"overlaps {phrase(first, sentence)}"
            )
            yield Problem("warning", f"{phrase(second, sentence)} {fault}", None, (later, earlier))


def gaps(groups: Mapping[str, Group], sentence: Sentence) -> Iterator[Problem]:
    for node, group in groups.items():
        if group.has_gap:
            message = f"{phrase(group, sentence)} has a gap, which IOB tags cannot hold"
            yield Problem("warning", message, nodes=(node,))


def _nearest(typed: str, known: Collection[str]) -> list[str]:
    spellings = {label.casefold(): label for label in sorted(known)}
    if typed.casefold() in spellings:
        return [spellings[typed.casefold()]]
    return [spellings[close] for close in get_close_matches(typed.casefold(), spellings)]
