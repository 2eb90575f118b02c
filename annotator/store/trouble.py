"""Why the database or the disk refused, for a person to act on."""

import errno

from sqlalchemy.exc import OperationalError

_NO_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
# SQLite knows that the disk is full only by ENOSPC. Under a quota, it just cannot write.
_SQLITE_NO_ROOM = {"SQLITE_FULL", "SQLITE_IOERR_WRITE", "SQLITE_IOERR_SHMSIZE"}
_POSTGRESQL_DISK_FULL = "53100"


def lacks_room(error: BaseException | None) -> bool:
    cause = error.orig if isinstance(error, OperationalError) else error
    return (
        getattr(cause, "errno", None) in _NO_ROOM
        or getattr(cause, "sqlite_errorname", None) in _SQLITE_NO_ROOM
        or getattr(cause, "sqlstate", None) == _POSTGRESQL_DISK_FULL
    )


def describe_trouble(error: OperationalError | OSError) -> str:
    """
    >>> print(describe_trouble(OSError(errno.ENOSPC, "No space left")))
    The disk is full or cannot be written (No space left): make room, and try again.
    """
    cause = error.orig if isinstance(error, OperationalError) else error.strerror or error
    if lacks_room(error):
        return f"The disk is full or cannot be written ({cause}): make room, and try again."
    if isinstance(error, OperationalError):
        return f"The database refused, and nothing was changed: {cause}"
    return f"A file could not be read or written: {cause}"
