"""The solver's arrays and value objects as JSON, to the last bit."""

import base64
import io
import json
import zlib
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from app.features.plans.network import Network
from app.files import ReadReport, TrafficHistory
from app.jobs.contract import Json
from solver.planning import DatedPrices, Tariff
from solver.valuation import Curves, PowerWorth, Sessions, TabulatedWorth

# The labels are stored with jobs, so they stay as they are when a class is renamed.
_CLASSES: dict[str, type] = {
    "Network": Network,
    "Tariff": Tariff,
    "Prices": DatedPrices,
    "Sessions": Sessions,
    "PowerWorth": PowerWorth,
    "TabulatedWorth": TabulatedWorth,
    "Curves": Curves,
}
_LABELS = {each: label for label, each in _CLASSES.items()}


def pack(value: object) -> Json:
    if isinstance(value, np.ndarray):
        buffer = io.BytesIO()
        np.save(buffer, value, allow_pickle=False)
        return base64.b64encode(zlib.compress(buffer.getbuffer(), 1)).decode()
    if is_dataclass(value):
        contents = {field.name: pack(getattr(value, field.name)) for field in fields(value)}
        return {"class": _LABELS[type(value)], "fields": contents}
    return value.item() if isinstance(value, np.generic) else value


def unpack(packed: Json) -> Any:
    if isinstance(packed, str):
        return np.load(io.BytesIO(zlib.decompress(base64.b64decode(packed))), allow_pickle=False)
    if isinstance(packed, dict):
        contents = {name: unpack(value) for name, value in packed["fields"].items()}
        return _CLASSES[packed["class"]](**contents)
    return packed


def pack_history(history: TrafficHistory) -> bytes:
    contents = {name: pack(value) for name, value in vars(history).items()}
    return json.dumps(contents | {"report": history.report.model_dump(mode="json")}).encode()


def unpack_history(packed: bytes) -> TrafficHistory:
    contents = json.loads(packed)
    report = ReadReport.model_validate(contents.pop("report"))
    return TrafficHistory(
        **{name: unpack(value) for name, value in contents.items()}, report=report
    )
