"""The solver's tasks and their outputs as text, to the last bit."""

import base64
import json
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, get_args, get_type_hints

import numpy as np
import zstandard
from numpy.typing import NDArray

from app.jobs.contract import Json
from solver.planning import Output, Task

_SIZE_BYTES = 8
_WORTH_NARROWING = 1000


@cache
def stored_classes() -> dict[str, type]:
    """Every class that a task or an output can hold, by its label.

    A label is the bare name, which no move changes. Subclasses are found too, so a new price
    distribution or utility needs no entry here.
    """
    found: dict[str, type] = {}
    hints: list[Any] = [Task, Output]
    while hints:
        hint = hints.pop()
        hints += get_args(hint)
        is_the_solvers = isinstance(hint, type) and hint.__module__.startswith("solver.")
        if is_the_solvers and found.get(hint.__name__) is not hint:
            assert hint.__name__ not in found, f"Two stored classes are called {hint.__name__}."
            found[hint.__name__] = hint
            types = get_type_hints(hint)
            hints += [*hint.__subclasses__(), *(types[name] for name in _stored_fields(hint))]
    return found


def pack(value: object) -> str:
    """A tree in JSON, then the bytes of all its arrays, compressed together."""
    arrays: list[bytes] = []
    tree = json.dumps(_as_tree(value, arrays), separators=(",", ":")).encode()
    whole = b"".join([len(tree).to_bytes(_SIZE_BYTES), tree, *arrays])
    return base64.b64encode(zstandard.compress(whole, level=1)).decode()


def unpack(packed: str) -> Any:
    whole = zstandard.decompress(base64.b64decode(packed))
    position = _SIZE_BYTES + int.from_bytes(whole[:_SIZE_BYTES])
    classes = stored_classes()

    def revive(node: dict[str, Any]) -> Any:
        nonlocal position
        [(label, contents)] = node.items()
        if label == "array":
            dtype, stored_as, shape, size = contents
            array = np.frombuffer(whole, stored_as, size, position).reshape(shape)
            position += array.nbytes
            return array.astype(dtype)
        if label in _CONTAINERS:
            return _CONTAINERS[label](contents)
        return classes[label](**dict(zip(_stored_fields(classes[label]), contents, strict=True)))

    return json.loads(whole[_SIZE_BYTES:position], object_hook=revive)


_CONTAINERS: dict[str, type] = {"tuple": tuple, "dict": dict}


@cache
def _stored_fields(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in fields(kind) if field.init) if is_dataclass(kind) else ()


def _narrowest(array: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers in fewer bytes, as most are small and compressing is slow."""
    if array.size < _WORTH_NARROWING or array.itemsize < 8 or np.signbit(array).any():
        return array
    with np.errstate(invalid="ignore"):
        narrow = array.astype(np.uint16 if array.max() < 2**16 else np.uint32)
    return narrow if np.array_equal(narrow, array) else array


def _as_tree(value: Any, arrays: list[bytes]) -> Json:
    if value is None or isinstance(value, float | int | str):
        return value
    if isinstance(value, np.ndarray):
        stored = _narrowest(value)
        arrays.append(stored.tobytes())
        return {"array": [value.dtype.str, stored.dtype.str, value.shape, value.size]}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, dict):
        return {"dict": [[key, _as_tree(item, arrays)] for key, item in value.items()]}
    if isinstance(value, list | tuple):
        items = [_as_tree(item, arrays) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    kind: type = type(value)
    return {
        kind.__name__: [_as_tree(getattr(value, name), arrays) for name in _stored_fields(kind)]
    }
