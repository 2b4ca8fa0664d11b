"""What programs can rely on, as JSON.

On a released commit, `python tests/released/surface.py > tests/released/COMMIT.json` records it.
"""

import dataclasses
import inspect
import json

import click

import solver
from app.cli import cli
from app.main import create_app
from app.settings import Settings

_PROSE = {"description", "summary", "title", "examples", "example", "tags"}
_PLAIN = (bool, int, float, str, type(None))


def surface():
    document = create_app().openapi()
    return {
        "paths": _without_prose(document["paths"]),
        "schemas": _without_prose(document["components"]["schemas"]),
        "commands": _commands(),
        "settings": {
            name: _default(field.default) for name, field in Settings.model_fields.items()
        },
        "solver": {name: _python_name(getattr(solver, name)) for name in solver.__all__},
    }


def _without_prose(node, *, holds_names=False):
    if isinstance(node, list):
        return [_without_prose(item) for item in node]
    if not isinstance(node, dict):
        return node
    return {
        key: _without_prose(value, holds_names=key == "properties" and not holds_names)
        for key, value in node.items()
        if holds_names or key not in _PROSE
    }


def _default(value):
    return value if isinstance(value, _PLAIN) else "computed"


def _commands():
    context = click.Context(cli)
    commands = {"": cli} | {
        name: cli.get_command(context, name) for name in cli.list_commands(context)
    }
    return {
        name: {
            flag: {"required": parameter.required, "default": _default(parameter.default)}
            for parameter in command.params
            if isinstance(parameter, click.Option)
            for flag in parameter.opts + parameter.secondary_opts
        }
        for name, command in commands.items()
    }


def _python_name(exported):
    attributes = set()
    if inspect.isclass(exported):
        attributes = {name for name in dir(exported) if not name.startswith("_")}
        attributes -= set(dir(Exception))
    if dataclasses.is_dataclass(exported):
        attributes |= {field.name for field in dataclasses.fields(exported)}
    parameters = inspect.signature(exported).parameters.values()
    return {
        "attributes": sorted(attributes),
        "positional": [each.name for each in parameters if each.kind is each.POSITIONAL_OR_KEYWORD],
        "parameters": {
            each.name: {"required": each.default is each.empty, "default": _default(each.default)}
            for each in parameters
        },
    }


if __name__ == "__main__":
    sections = (
        f"{json.dumps(section)}: {{\n"
        + ",\n".join(f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        + "\n}"
        for section, entries in surface().items()
    )
    print("{\n" + ",\n".join(sections) + "\n}")
