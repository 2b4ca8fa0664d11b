"""Right answers from an independent implementation of the model."""

import json
from pathlib import Path


def rows(name):
    return json.loads(Path(__file__).with_name(f"{name}.json").read_text())
