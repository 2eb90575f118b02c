"""Lists, a page at a time. A cursor names a page's last item, so additions shift nothing."""

from collections.abc import Callable, Sequence
from typing import Annotated, Generic, Protocol, TypeVar

from msgspec import Struct
from sqlalchemy import Select
from sqlalchemy.orm import InstrumentedAttribute, Session

from annotator.web.api.routing import Input
from annotator.web.api.shapes import about
from annotator.web.services import LARGEST_ID
from parser_backend.problem import InputError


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
        """0 for the first page."""
        cursor = self.cursor or "0"
        if not (cursor.isdecimal() and len(cursor) <= 10 and int(cursor) <= LARGEST_ID):
            raise foreign_cursor()
        return int(cursor)

    def cut(self, rows: Sequence[Row]) -> tuple[Sequence[Row], str | None]:
        """Given more rows than `limit` if there are more: the page's, and the next cursor."""
        shown = rows[: self.limit]
        return shown, str(shown[-1].id) if len(rows) > self.limit else None

    def page(
        self,
        session: Session,
        rows: Select[Row],
        ids: InstrumentedAttribute[int],
        show: Callable[[Row], Item],
    ) -> Page[Item]:
        """In the order of their ids."""
        following = rows.where(ids > self.last_id).order_by(None).order_by(ids)
        shown, cursor = self.cut(session.scalars(following.limit(self.limit + 1)).all())
        return Page([show(row) for row in shown], cursor)


def foreign_cursor() -> InputError:
    return InputError("`cursor` is not one that this list gave: send its `next_cursor` unchanged")
