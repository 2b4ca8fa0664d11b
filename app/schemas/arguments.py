"""The solver's errors name Python's arguments. This puts them in the terms of a request."""

from solver import InputError, SolverError

_FIELDS = {
    "scale": "utility.scale",
    "snr_db": "users",
    "cqi": "users",
    "utility": "utility.kind",
    "sgd": "method",
}
_WORDS = {
    "`scale`": "utility.scale",
    "`snr_db`": "users",
    "AlphaFair": "`alpha_fair`",
    "Leave out `sgd`": "Set `method` to `auto`",
    "leave out `sgd`": "set `method` to `auto`",
}


class RequestError(InputError):
    """Names a request's own field, even where the solver has an argument of that name."""


def as_requested(error: SolverError) -> RequestError:
    if isinstance(error, RequestError):
        return error
    field = _FIELDS.get(error.field, error.field)
    return RequestError(field, _reworded(error.cause), _reworded(error.remedy))


def _reworded(text: str) -> str:
    for python, request in _WORDS.items():
        text = text.replace(python, request)
    return text
