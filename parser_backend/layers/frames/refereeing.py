"""Several people's frames. Where they differ on a target's frame, its elements go with it."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace

from parser_backend.layers.frames.value import Frames, Instance
from parser_backend.layers.phrasing.offsets import Ruler
from parser_backend.review.referee import Coding, Measure, Overlap, Referee, Statement, contents
from parser_backend.sentence import Sentence

_STAGES = ("targets", "frames", "elements")


class FramesReferee(Referee[Frames]):
    measures = (
        Measure("frames", "F1 on frames"),
        Measure("targets", "F1 on targets"),
        Measure("elements", "F1 on elements"),
        Measure("frame_alpha", "Alpha on frames", "alpha"),
        Measure("role_alpha", "Alpha on roles", "alpha"),
    )
    aspects = ("frame", "element", "unit")

    def overlaps(self, one: Frames, other: Frames, sentence: Sentence) -> Mapping[str, Overlap]:
        """FrameNet's and PropBank's instances are counted together."""
        found = super().overlaps(one, other, sentence)
        overlaps = {}
        for stage in _STAGES:
            parts = (found.get(f"{name}_{stage}", Overlap()) for name in ("framenet", "propbank"))
            overlaps[stage] = Overlap(*map(sum, zip(*parts, strict=True)))
        return overlaps

    def codings(self, value: Frames, sentence: Sentence) -> Mapping[str, Coding]:
        """Roles can be compared only within one frame."""
        return {
            "frame_alpha": {(i.inventory, i.target): i.frame for i in value.instances},
            "role_alpha": {
                (instance.target, instance.frame, element.spans): element.role
                for instance in value.instances
                for element in instance.elements
                if element.spans
            },
        }

    def statements(self, values: Sequence[Frames], sentence: Sentence) -> list[list[Statement]]:
        return [list(_statements(value, Ruler(sentence))) for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Frames:
        elements, units = contents(statements, "element"), dict(contents(statements, "unit"))

        def filled(evoked: tuple[Instance, int]) -> Instance:
            own = tuple(element for owner, element in elements if owner == evoked)
            return replace(evoked[0], unit=units.get(evoked, ""), elements=own)

        return Frames(tuple(map(filled, contents(statements, "frame"))))


def _statements(value: Frames, ruler: Ruler) -> Iterator[Statement]:
    seen: list[Instance] = []
    for instance in value.instances:
        bare, target = Instance(instance.target, instance.frame), ruler.text(instance.target)
        evoked = bare, seen.count(bare)
        seen.append(bare)
        says = f"{target} = {instance.frame}"
        places = [(instance.inventory, word) for word in instance.words]
        frame = Statement("frame", evoked, says, instance.frame, instance.words, places)
        yield frame
        if unit := instance.unit:
            yield Statement("unit", (evoked, unit), unit, unit, instance.words, [evoked], [frame])
        for element in instance.elements:
            role, words = element.role, element.words or instance.words
            says = f"{role} of {target}: {element.null or ruler.text(element.spans)}"
            topics: list[Hashable] = [(evoked, part) for part in (role, *element.words)]
            yield Statement("element", (evoked, element), says, role, words, topics, [frame])
