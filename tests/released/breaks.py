"""The ways in which a later surface fails programs that were written against an earlier one."""

import math
import operator

# A request's limit may only be widened: the new one must stand in this relation to the old.
_WIDER = dict.fromkeys(("minimum", "exclusiveMinimum", "minItems", "minLength"), operator.le)
_WIDER |= dict.fromkeys(("maximum", "exclusiveMaximum", "maxItems", "maxLength"), operator.ge)


def breaks(old, new):
    return [
        *_routes(old, new),
        *_gone("schema", old["schemas"], new["schemas"]),
        *_plan_options(old["schemas"], new["schemas"]),
        *_settings(old["settings"], new["settings"]),
        *_commands(old["commands"], new["commands"]),
        *_solver(old["solver"], new["solver"]),
    ]


def _gone(where, old, new):
    return [f"{where} {name} is gone" for name in old if name not in new]


def _in_both(old, new):
    return [(name, old[name], new[name]) for name in old if name in new]


def _plan_options(old, new):
    """They are sent as JSON text inside a form, where no route's schema shows them."""
    options = {"$ref": "#/components/schemas/PlanOptions"}
    return _Schemas(old, new, is_request=True).breaks("a plan's options", options, options)


def _settings(old, new):
    yield from _gone("setting", old, new)
    for name, was, now in _in_both(old, new):
        if was != now:
            yield f"setting {name} has another default"


def _arguments(where, old, new):
    yield from _gone(where, old, new)
    for name, now in new.items():
        was = old.get(name, {"required": False, "default": now["default"]})
        if now["required"] and not was["required"]:
            yield f"{where} {name} is now required"
        elif not was["required"] and was["default"] != now["default"]:
            yield f"{where} {name} has another default"


def _commands(old, new):
    yield from _gone("command", old, new)
    for name, was, now in _in_both(old, new):
        yield from _arguments(f"sublease {name}", was, now)


def _solver(old, new):
    yield from _gone("solver", old, new)
    for name, was, now in _in_both(old, new):
        yield from _gone(f"solver.{name}", was["attributes"], now["attributes"])
        yield from _arguments(f"solver.{name}", was["parameters"], now["parameters"])
        if now["positional"][: len(was["positional"])] != was["positional"]:
            yield f"solver.{name} takes its arguments in another order"


def _routes(old, new):
    def operations(surface):
        return {
            f"{method.upper()} {path}": operation
            for path, methods in surface["paths"].items()
            for method, operation in methods.items()
        }

    yield from _gone("route", operations(old), operations(new))
    for route, was, now in _in_both(operations(old), operations(new)):
        if was["operationId"] != now["operationId"]:
            yield f"{route} has another operation id"
        for is_request, parts in (True, _requests), (False, _responses):
            yield from _gone(route, parts(was), parts(now))
            schemas = _Schemas(old["schemas"], new["schemas"], is_request)
            for part, before, after in _in_both(parts(was), parts(now)):
                yield from schemas.breaks(f"{route} {part}", before, after)


def _requests(operation):
    parameters = operation.get("parameters", [])
    as_object = {
        "type": "object",
        "properties": {each["name"]: each["schema"] for each in parameters},
        "required": [each["name"] for each in parameters if each["required"]],
    }
    bodies = operation.get("requestBody", {}).get("content", {})
    return {"parameters": as_object} | {media: body["schema"] for media, body in bodies.items()}


def _responses(operation):
    return {
        f"{status} {media}": body["schema"]
        for status, response in operation["responses"].items()
        for media, body in response.get("content", {"empty": {"schema": {}}}).items()
    }


class _Schemas:
    def __init__(self, old, new, is_request):
        self._old, self._new, self._is_request = old, new, is_request

    def breaks(self, where, old, new):
        """Each of the old alternatives must live on in one of the new."""
        if self._is_request and "default" in old and old["default"] != new.get("default"):
            yield f"{where} has another default"
        offered = list(_alternatives(new, self._new))
        for was in _alternatives(old, self._old):
            alike = [now for now in offered if now.get("type") == was.get("type")]
            found = [list(self._of_one(where, was, now)) for now in alike]
            yield from min(found, key=len, default=[f"{where} is no {was.get('type')} any more"])

    def _of_one(self, where, old, new):
        if _choices(new):
            yield from _gone(where, _choices(old) or ["any value"], _choices(new))
        fields = old.get("properties", {}), new.get("properties", {})
        yield from _gone(where, *fields)
        for name, was, now in _in_both(*fields):
            yield from self.breaks(f"{where}.{name}", was, now)
        if "items" in old and "items" in new:
            yield from self.breaks(f"{where}[]", old["items"], new["items"])
        if not self._is_request:
            return
        for name in set(new.get("required", ())) - set(old.get("required", ())):
            yield f"{where} {name} is now required"
        for limit, is_wider in _WIDER.items():
            if limit == "exclusiveMinimum" and new.get(limit, math.inf) < old.get(
                "minimum", -math.inf
            ):
                continue
            if limit in new and not (limit in old and is_wider(new[limit], old[limit])):
                yield f"{where} has a narrower {limit}"


def _choices(schema):
    return [schema["const"]] if "const" in schema else schema.get("enum", [])


def _alternatives(schema, named):
    if "$ref" in schema:
        yield from _alternatives(named[schema["$ref"].rpartition("/")[2]], named)
    elif members := schema.get("anyOf") or schema.get("oneOf"):
        for member in members:
            yield from _alternatives(member, named)
    else:
        yield schema
