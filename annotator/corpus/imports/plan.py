"""What is asked of an import, and its plan: the account it gives before and after it writes."""

from collections import Counter
from dataclasses import dataclass, field

from annotator.plurals import count_of
from annotator.store.models import check_model_name
from annotator.store.undo_records import ImportKind
from parser_backend.layers import get_layer
from parser_backend.problem import InputError, Problem, unknown_name

MOST_PROBLEMS = 1000
MOST_LISTED = 20
LONGEST_AUTHOR = 100

KINDS = {
    ImportKind.UPDATE: "a newer version",
    ImportKind.ANNOTATOR: "another annotator's work",
    ImportKind.NEW: "separate text",
}


@dataclass(frozen=True)
class ImportRequest:
    """What the page, the API and the command ask for. Whatever is None is worked out.

    `kind` is one of KINDS. With `model`, the annotations are that model's predictions. A file that
    the corpus already has is imported only with `again`. With `parse`, the parser is asked to fill
    the layers that the file does not bring.
    """

    format: str | None = None
    kind: str | None = None
    author: str | None = None
    model: str | None = None
    remove_missing: bool = False
    again: bool = False
    parse: bool = True
    dry_run: bool = False

    def __post_init__(self) -> None:
        if self.kind is not None and self.kind not in KINDS:
            raise unknown_name("kind of import", self.kind, KINDS)
        if self.model is not None:
            check_model_name(self.model)
            if self.kind or self.author:
                raise InputError("a model's predictions need no other kind or author")
        if self.author is not None:
            check_author_name(self.author)
        if self.remove_missing and self.kind != ImportKind.UPDATE:
            raise InputError("missing sentences are removed only by an import as `update`")


def check_author_name(name: str) -> None:
    if not (0 < len(name) <= LONGEST_AUTHOR and name.isprintable() and name == name.strip()):
        raise InputError(
            f"an author's name needs 1 to {LONGEST_AUTHOR} printable characters,"
            " with no space at either end"
        )


@dataclass
class ImportPlan:
    """What an import would do, or has done, in counts and in words.

    `kind` is None while the user has to choose: `choices` then has a plan for each kind.

    The file's sentences are new (`sentences`) or `matched`, and some of those `changed`. `missing`
    are the updated document's that it lacks. `replaced`, `disputed` and `reopened` count finished
    sentences. `related` names the document that it updates, or whose sentences it has. `share` is
    how much of the work is done. `problems` and `changes` hold only the first few.
    """

    name: str
    format: str
    model: str | None = None
    kind: ImportKind | None = None
    choices: dict[ImportKind, "ImportPlan"] = field(default_factory=dict)
    share: float = 0.0
    document_id: int | None = None
    import_id: int | None = None
    duplicate_of: str | None = None
    related: str | None = None
    authors: list[str] = field(default_factory=list)
    sentences: int = 0
    matched: int = 0
    changed: int = 0
    missing: int = 0
    removed: int = 0
    kept_apart: int = 0
    kept_tokens: int = 0
    kept_metadata: int = 0
    replaced: int = 0
    disputed: int = 0
    reopened: int = 0
    annotations: Counter[str] = field(default_factory=Counter)
    unchanged: int = 0
    revised: int = 0
    overruled: int = 0
    objections: int = 0
    carried: int = 0
    drafts: int = 0
    unusable: int = 0
    lost: int = 0
    changes: list[str] = field(default_factory=list)
    missing_keys: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    unlisted: int = 0

    def report(self, problem: Problem) -> None:
        if len(self.problems) < MOST_PROBLEMS:
            self.problems.append(problem)
        else:
            self.unlisted += 1

    def list_change(self, key: str, what: str) -> None:
        if len(self.changes) < MOST_LISTED:
            self.changes.append(f"`{key}`: {what}")

    @property
    def same(self) -> int:
        return self.matched - self.changed

    @property
    def uneventful(self) -> bool:
        return self.duplicate_of is None and not self.problems and not self.remarks()

    @property
    def title(self) -> str:
        """What the file is to the corpus."""
        if self.kind is ImportKind.UPDATE:
            return f"a newer version of {self.related}"
        if self.kind is ImportKind.MODEL:
            return f"predictions by {self.model}"
        if self.kind is ImportKind.ANNOTATOR and self.related:
            return f"another annotator's work on {self.related}"
        return KINDS[ImportKind.NEW]

    def headline(self) -> str:
        if self.duplicate_of is not None:
            return f"{self.name} was already imported as {self.duplicate_of}: nothing was added"
        if self.kind is None:
            return f"{self.name} has sentences that {self.related} has too. What is it?"
        by = f" by {self.model}" if self.model and +self.annotations else ""
        as_what = f" as {self.title}" if self.related and not self.model else ""
        return f"{self.name} ({self.format}){as_what}: {self.contents()}{by}"

    def contents(self) -> str:
        noun = "prediction" if self.model else "annotation"
        brought = [
            count_of(number, f"{get_layer(layer).title} {noun}")
            for layer, number in (+self.annotations).items()
        ]
        return ", ".join([count_of(self.sentences, "new sentence"), *brought])

    def warnings(self) -> list[str]:
        """Lines that say what the import does to finished work."""
        return _counted(
            (self.replaced, "finished sentence", "with an annotation replaced"),
            (self.disputed, "finished sentence", "put in dispute, and so out of the export"),
            (self.reopened, "finished sentence", "back in draft, as the new words need a look"),
            (self.removed, "sentence", "moved to the bin, being missing from the file"),
        )

    def remarks(self) -> list[str]:
        noun = "prediction" if self.model else "annotation"
        more = ", …" if self.missing > len(self.missing_keys) else ""
        missing = ", ".join(f"`{key}`" for key in self.missing_keys) + more
        by = ", ".join(self.authors[:MOST_LISTED]) + ", …" * (len(self.authors) > MOST_LISTED)
        return [
            *self.warnings(),
            *([f"Annotations are by {by}"] if self.authors and self.related else []),
            *_counted(
                (self.same, "sentence", "already in the corpus"),
                (self.changed, "sentence", "with changed text, tokens or metadata"),
                (self.missing - self.removed, "sentence", f"kept, though missing: {missing}"),
                (self.kept_apart, "item", "kept apart from other text with the same id"),
                (self.kept_tokens, "sentence", "kept as cut or spelled here"),
                (self.kept_metadata, "sentence", "kept with the metadata that the corpus has"),
                (self.unchanged, noun, "already there, and not added again"),
                (self.revised, noun, "added as a later revision by the same author"),
                (self.overruled, noun, "only added to History, and flagged: work done here stands"),
                (self.objections, noun, "at odds with a reviewer's ruling, which stands"),
                (self.carried, noun, "carried over to other tokens"),
                (self.drafts, noun, "kept as draft, to be mended"),
                (self.lost, "item", "not imported, being unreadable"),
                (self.unusable, noun, "left out, being invalid or for other tokens"),
                (self.unlisted, "further problem", "not listed"),
            ),
        ]

    def question(self) -> str:
        """The headline, and what each answer would do."""
        lines = [self.headline()]
        for kind, plan in self.choices.items():
            lines += [f"  `{kind}`, {plan.title}: {plan.contents()}"]
            lines += [f"      {remark}" for remark in plan.remarks()]
        return "\n".join(lines)


class UnclearImportError(InputError):
    """Nothing was written, since the user has to say what the file is."""

    def __init__(self, plan: ImportPlan) -> None:
        super().__init__(plan.question())
        self.plan = plan


def _counted(*counts: tuple[int, str, str]) -> list[str]:
    return [f"{count_of(number, noun)} {fate}" for number, noun, fate in counts if number]
