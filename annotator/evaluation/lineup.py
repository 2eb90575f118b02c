"""Every model's prediction of one sentence, side by side."""

from dataclasses import dataclass

from annotator.store.tables import Revision
from annotator.store.versions import Versions
from annotator.workbench.differences import Comparison, compare
from annotator.workbench.view import Viewer


@dataclass(frozen=True)
class Entrant:
    """`comparison` is with the first in the line, and marks where this one differs from it."""

    author: str
    role: str
    comparison: Comparison


def line_up(viewer: Viewer, versions: Versions, chosen: str) -> list[Entrant]:
    """The final annotation leads, and then the chosen model."""
    final, predictions = versions.final(), versions.predictions()
    names = sorted(predictions, key=lambda name: (name != chosen, name))
    line: list[tuple[Revision, str]] = [(final, "final")] if final else []
    line += ((predictions[name], "in use" if name == chosen else "") for name in names)
    return [
        Entrant(r.author.name, role, compare(viewer, line[0][0].text if place else None, r.text))
        for place, (r, role) in enumerate(line)
    ]
