"""Named request examples for Swagger UI."""

from typing import Any

from fastapi import Body


def body_with_examples(examples: dict[str, dict[str, Any]]) -> Any:
    """Keys are the titles in Swagger's menu; the first example is the one shown."""
    return Body(
        openapi_examples={
            title.lower().replace(" ", "_"): {"summary": title, "value": value}
            for title, value in examples.items()
        }
    )
