"""Operations: functions whose annotations say what a request holds, and what is answered.

A parameter called `query`, `body` or `form` gets that part of the request, checked against its
type. The others come from the path.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial, wraps
from typing import Annotated, Any, Generic, Literal, Protocol, TypeVar, get_origin, get_type_hints

import msgspec
from flask import Blueprint, Response, request
from msgspec import Struct
from sqlalchemy import Select
from sqlalchemy.orm import InstrumentedAttribute, Session
from werkzeug.datastructures import MultiDict

from annotator.web.api.types import about
from annotator.web.requests import receive
from annotator.web.services import LARGEST_ID
from parser_backend.problem import InputError

PREFIX = "/api/v1"

View = TypeVar("View", bound=Callable[..., Any])

_types_in = cache(get_type_hints)


class Input(msgspec.Struct, forbid_unknown_fields=True):
    """A misspelt name is refused, and not silently ignored."""


@dataclass(frozen=True)
class Operation:
    """`media_type` is that of the answer, which a view makes itself unless it is JSON.

    `also` lists other types that it may have.
    """

    method: Literal["GET", "POST"]
    path: str
    view: Callable[..., Any]
    status: int = 200
    media_type: str = "application/json"
    also: tuple[str, ...] = ()

    @property
    def types(self) -> dict[str, Any]:
        return _types_in(self.view)

    def answer(self, **named: Any) -> Response:
        if any("\0" in str(value) for value in named.values()):
            raise InputError("the path holds a NUL character: remove it")
        value = self.view(**named, **{k: v for k, v in self._parts().items() if k in self.types})
        if isinstance(value, Response):
            return value
        return Response(msgspec.json.encode(value), self.status, mimetype=self.media_type)

    def _parts(self) -> dict[str, Input]:
        """Read the query and the body or form. A part that the view does not take must be empty."""
        query, body = (self.types.get(part, Input) for part in ("query", "body"))
        parts = {"query": _converted("query", request.args, query)}
        if "form" in self.types:
            parts["form"] = _converted("form", request.form, self.types["form"])
        elif self.method == "POST":
            parts["body"] = (
                receive(body) if request.content_length else _converted("body", MultiDict(), body)
            )
        return parts


@dataclass
class Operations:
    """Those that the reference lists under one title."""

    title: str
    members: list[Operation] = field(default_factory=list)

    def get(self, path: str, **answer: Any) -> Callable[[View], View]:
        return self._route("GET", path, answer)

    def post(self, path: str, **answer: Any) -> Callable[[View], View]:
        return self._route("POST", path, answer)

    def _route(
        self, method: Literal["GET", "POST"], path: str, answer: Mapping[str, Any]
    ) -> Callable[[View], View]:
        def add(view: View) -> View:
            self.members.append(Operation(method, path, view, **answer))
            return view

        return add


def blueprint_of(groups: Iterable[Operations]) -> Blueprint:
    blueprint = Blueprint("api", __name__, url_prefix=PREFIX)
    for operation in (each for group in groups for each in group.members):
        # Wrapping gives it the view's name, and its rule of access.
        answer = wraps(operation.view)(partial(operation.answer))
        blueprint.add_url_rule(operation.path, view_func=answer, methods=[operation.method])
    return blueprint


def _converted(part: str, sent: MultiDict[str, str], shape: type[Input]) -> Input:
    """Check a query or a form against its type. Only a list's name may be repeated."""
    lists = {name for name, kind in _types_in(shape).items() if get_origin(kind) is list}
    values: dict[str, object] = {}
    for name, given in sent.lists():
        if "\0" in "".join(given):
            raise InputError(f"`{name}` holds a NUL character: remove it")
        values[name] = given if name in lists or len(given) > 1 else given[0]
    try:
        return msgspec.convert(values, shape, strict=False)
    except msgspec.ValidationError as error:
        raise InputError(f"the request's {part} is malformed: {error}") from error


# Lists, a page at a time. A cursor names a page's last item, so additions shift nothing.


class Identified(Protocol):
    @property
    def id(self) -> int: ...


Item = TypeVar("Item")
Row = TypeVar("Row", bound=Identified)

Cursor = Annotated[str, about("The `next_cursor` of the page before.")]
Limit = Annotated[int, about("The most items on a page, up to 500.", ge=1, le=500)]


class Page(Struct, Generic[Item]):
    """Send `next_cursor` as `cursor` for the next page. It is null on the last."""

    items: list[Item]
    next_cursor: str | None


class Paging(Input):
    cursor: Cursor = ""
    limit: Limit = 50

    @property
    def last_id(self) -> int:
        """The id in the cursor, or 0 for the first page."""
        cursor = self.cursor or "0"
        if not (cursor.isdecimal() and len(cursor) <= 10 and int(cursor) <= LARGEST_ID):
            raise foreign_cursor()
        return int(cursor)

    def cut(self, rows: Sequence[Row]) -> tuple[Sequence[Row], str | None]:
        """Take one page from rows that may hold more, and return it with the next cursor."""
        shown = rows[: self.limit]
        return shown, str(shown[-1].id) if len(rows) > self.limit else None

    def page(
        self,
        session: Session,
        rows: Select[Row],
        ids: InstrumentedAttribute[int],
        show: Callable[[Row], Item],
    ) -> Page[Item]:
        """Load one page of rows, in the order of their ids."""
        following = rows.where(ids > self.last_id).order_by(None).order_by(ids)
        shown, cursor = self.cut(session.scalars(following.limit(self.limit + 1)).all())
        return Page([show(row) for row in shown], cursor)


def foreign_cursor() -> InputError:
    return InputError("`cursor` is not one that this list gave: send its `next_cursor` unchanged")
