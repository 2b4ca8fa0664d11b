"""Pydantic's errors as faults: the field as the caller wrote it, the cause and a remedy."""

from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel, Tag, ValidationError

from app.schemas.arguments import as_requested
from app.schemas.base import Schema
from app.schemas.errors import Fault
from solver import SolverError

MAX_FAULTS = 20
MAX_ECHOED_CHARACTERS = 300

# Keyed by pydantic's error type, or by the first word of a family of types.
REMEDIES = {
    "missing": "Add it to the request.",
    "greater_than": "Use a value above {gt}.",
    "greater_than_equal": "Use {ge} or more.",
    "less_than": "Use a value below {lt}.",
    "less_than_equal": "Use {le} or less.",
    "finite_number": "Send an ordinary number: NaN and infinity are refused.",
    "too_short": "Send at least {min_length}.",
    "too_long": "Send at most {max_length}.",
    "string_too_short": "Use at least {min_length} characters.",
    "string_too_long": "Use at most {max_length} characters.",
    "string_pattern_mismatch": "Write it in that form.",
    "literal_error": "Use {expected}.",
    "enum": "Use {expected}.",
    "union_tag_invalid": "Use one of {expected_tags}.",
    "union_tag_not_found": "Add {discriminator} to say which kind this is.",
    "json": "Send valid JSON, with names and text in double quotes and no trailing commas.",
    "int": "Send a whole number, without quotes.",
    "float": "Send a number, without quotes or a unit.",
    "bool": "Send true or false.",
    "string": "Send text in double quotes.",
    "list": "Send a list in square brackets.",
    "tuple": "Send a list in square brackets.",
    "dict": "Send an object in curly brackets.",
    "model": "Send an object in curly brackets.",
    "datetime": "Send a time such as 2026-01-31T09:00:00Z.",
}


def faults_from(error: ValidationError, prefix: str = "") -> list[Fault]:
    """The faults of a schema's failed validation. `prefix` is the path of that schema's input."""
    model = next((each for each in _subclasses(Schema) if each.__name__ == error.title), Any)
    details = error.errors(include_url=False, include_input=False)[:MAX_FAULTS]
    return first_of_each_field([fault_from(detail, model, prefix) for detail in details])


def first_of_each_field(faults: Sequence[Fault]) -> list[Fault]:
    """A union reports once for each member; one report is enough."""
    kept: dict[str | None, Fault] = {}
    for fault in faults:
        kept.setdefault(fault.field, fault)
    return list(kept.values())


def fault_from(detail: Mapping[str, Any], root: Any, prefix: str = "") -> Fault:
    """One of pydantic's error details, whose location starts at the type `root`."""
    path, siblings = _follow(detail["loc"], root, prefix)
    kind, context = detail["type"], detail.get("ctx", {})
    cause = detail["msg"].removeprefix("Value error, ").rstrip(".") + "."
    template = REMEDIES.get(kind) or REMEDIES.get(kind.partition("_")[0])
    remedy = template.format_map(context) if template else "Correct it; /docs describes each field."
    candidates = None
    if isinstance(raised := context.get("error"), SolverError):
        if path == prefix:  # A part of a request has the same names as its solver object.
            raised = as_requested(raised)
        field = join_path(path, raised.field) if raised.field else path
        return Fault(field=field or None, cause=raised.cause, remedy=raised.remedy)
    if kind == "extra_forbidden":
        cause, candidates = "There is no such field.", siblings or None
        near = get_close_matches(printable(str(detail["loc"][-1])).lower(), siblings, n=1)
        remedy = f"Did you mean `{near[0]}`?" if near else "Remove it."
    elif kind.startswith("union_tag") and context["discriminator"].strip("'").isidentifier():
        path = join_path(path, context["discriminator"].strip("'"))
    return Fault(
        field=printable(path) or None, cause=printable(cause), remedy=remedy, candidates=candidates
    )


def join_path(path: str, step: str | int) -> str:
    if isinstance(step, int):
        return f"{path}[{step}]"
    return f"{path}.{step}" if path else step


def printable(text: str) -> str:
    """The caller's text, short enough to send back, and free of lone surrogates."""
    if len(text) > MAX_ECHOED_CHARACTERS:
        text = text[:MAX_ECHOED_CHARACTERS] + "…"
    return text.encode(errors="backslashreplace").decode()


def _follow(location: Sequence[str | int], root: Any, path: str) -> tuple[str, list[str]]:
    """The path without the labels of union members, and the field names beside its last step."""
    current = root
    siblings: list[str] = []
    for step in location:
        members = _members(current)
        if len(members) > 1:
            current = next((each for each in members if _is_labelled(each, step)), Any)
            continue
        path, siblings = join_path(path, step), []
        current = _bare(members[0])
        if _is_model(current):
            fields = {info.alias or name: info for name, info in current.model_fields.items()}
            siblings = list(fields)
            current = fields[step].annotation if step in fields else Any
        else:
            current = next((each for each in reversed(get_args(current)) if each is not ...), Any)
    return path, siblings


def _bare(annotation: Any) -> Any:
    return get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation


def _members(annotation: Any) -> list[Any]:
    if get_origin(_bare(annotation)) not in (Union, UnionType):
        return [annotation]
    members = [each for each in get_args(_bare(annotation)) if each is not NoneType]
    return _members(members[0]) if len(members) == 1 else members


def _is_model(annotation: Any) -> bool:
    return hasattr(annotation, "model_fields") and issubclass(annotation, BaseModel)


def _is_labelled(member: Any, label: str | int) -> bool:
    if any(isinstance(each, Tag) and each.tag == label for each in get_args(member)):
        return True
    bare = _bare(member)
    if not _is_model(bare):
        return str(label).startswith(getattr(bare, "__name__", "?"))
    tags = (tag for info in bare.model_fields.values() for tag in get_args(info.annotation))
    return label == bare.__name__ or label in tags


def _subclasses(model: type[Schema]) -> Iterator[type[Schema]]:
    for subclass in model.__subclasses__():
        yield subclass
        yield from _subclasses(subclass)
