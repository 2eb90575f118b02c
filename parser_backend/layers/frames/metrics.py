"""What scores count. Claims give offsets in the text without its white space.

So they can be compared whatever the tokens. A claim's offsets are those of the target's pieces and
then of the element's, and its label starts with how many of them are the target's.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping

from parser_backend.alignment import token_spans
from parser_backend.layers.base import Claim, Tally
from parser_backend.layers.frames.value import INVENTORIES, Frames, Instance
from parser_backend.layers.phrasing.offsets import Ruler
from parser_backend.layers.phrasing.runs import Span, merged
from parser_backend.lexicons.base import plain_name
from parser_backend.sentence import Sentence

Claims = Mapping[str, Collection[Claim]]

_STAGES = ("targets", "frames", "elements")
_EXHAUSTIVE = {"conll12": "propbank"}
"""The formats in which a sentence without instances has none, rather than none annotated yet."""


def claims(value: Frames, sentence: Sentence) -> dict[str, list[Claim]]:
    """An inventory of which the value says nothing has no metrics."""
    placed = zip(sentence.tokens, token_spans([sentence]), strict=True)
    ruler = Ruler(Sentence("", tuple(t._replace(start=a, end=b) for t, (a, b) in placed)))
    used = {instance.inventory for instance in value.instances} | {_EXHAUSTIVE.get(sentence.origin)}
    found: dict[str, list[Claim]] = {
        f"{name}_{stage}": [] for name in INVENTORIES if name in used for stage in _STAGES
    }
    for instance in value.instances:
        for stage, claim in _instance_claims(instance, ruler):
            found[f"{instance.inventory}_{stage}"].append(claim)
    return found


def tally(gold: Claims, found: Claims) -> dict[str, Tally]:
    """The inventories of which the gold standard says nothing are not counted."""
    tallies = {}
    for name in (name for name in INVENTORIES if f"{name}_targets" in gold):
        sides = [[Counter(side.get(f"{name}_{s}", ())) for side in (gold, found)] for s in _STAGES]
        for stage, (ours, theirs) in zip(_STAGES, sides, strict=True):
            tallies[f"{name}_{stage}"] = _tally(ours, theirs)
        for earlier, stage in enumerate(_STAGES[1:]):
            matched = sides[earlier][0] & sides[earlier][1]
            ours, theirs = (
                Counter({claim: n for claim, n in side.items() if _premise(claim) in matched})
                for side in sides[earlier + 1]
            )
            tallies[f"{name}_{stage}_given_{_STAGES[earlier]}"] = _tally(ours, theirs)
    return tallies


def _instance_claims(instance: Instance, ruler: Ruler) -> Iterator[tuple[str, Claim]]:
    def offsets(spans: Iterable[Span]) -> tuple[int, ...]:
        return tuple(offset for span in spans for offset in ruler.stretch(span))

    target, is_roleset = offsets(instance.target), instance.inventory == "propbank"
    frame = f"{len(target)}\t{plain_name(instance.frame) if is_roleset else instance.frame}"
    yield "targets", Claim(target, str(len(target)))
    yield "frames", Claim(target, frame)
    for element in instance.elements:
        # FrameNet's files cannot tell one element in two pieces from two elements.
        wholes = [merged(element.spans)] if is_roleset else [(span,) for span in element.spans]
        for spans in filter(None, wholes):
            yield "elements", Claim(target + offsets(spans), f"{frame}\t{element.role}")


def _premise(claim: Claim) -> Claim:
    """The frame that an element belongs to, or the target that a frame does."""
    return Claim(
        claim.words[: int(claim.label.partition("\t")[0])], claim.label.rpartition("\t")[0]
    )


def _tally(gold: Counter[Claim], found: Counter[Claim]) -> Tally:
    return Tally((gold & found).total(), gold.total(), found.total())
