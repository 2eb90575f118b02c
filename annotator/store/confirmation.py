"""The question before a change that would replace finished work or take it out of the export."""

from parser_backend.problem import InputError


class UnconfirmedError(InputError):
    """Nothing was changed. The message says what would happen, and to how much work.

    Each interface puts it to the user, and repeats the request with `confirmed` if they agree.
    """
