"""The parts of the OpenAPI description that FastAPI cannot infer."""

import json
from functools import cache
from typing import Any

from fastapi import FastAPI

from app.entrypoints.web.plumbing.problems import Problem
from app.entrypoints.web.plumbing.uploads import IDEMPOTENCY_KEY
from app.usecases.submission import RecordingForm

_REFERENCE = "#/components/schemas/"
_FILES = {
    "type": "array",
    "minItems": 1,
    "items": {"type": "string", "format": "binary"},
    "description": "The file as the device wrote it; repeated for formats made of several.",
}
_SAMPLES = {
    "type": "array",
    "items": {"type": "array", "items": {"type": ["number", "null"]}},
    "description": "One list per channel; null for a lost sample.",
}
_IDEMPOTENCY_HEADER = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Any unique text. A retry that repeats it gets the first attempt's answer.",
    "schema": {"type": "string", "pattern": IDEMPOTENCY_KEY},
}


def takes_recording(form: type[RecordingForm], *, idempotent: bool = True) -> dict[str, Any]:
    """The `openapi_extra` of a route that reads its body through `submit`."""
    schema = form.model_json_schema()
    fields, required = schema["properties"], schema.get("required", [])
    form_fields = {name: _as_form_field(field) for name, field in fields.items()}
    gallery = {"name": "gallery", "in": "query", "schema": form_fields["gallery"]}
    bodies = {
        "multipart/form-data": ({"file": _FILES, **form_fields}, ["file", *required]),
        "application/json": ({**fields, "samples": _SAMPLES}, ["samples", *required]),
    }
    content = {
        media_type: {"schema": {"type": "object", "properties": properties, "required": needed}}
        for media_type, (properties, needed) in bodies.items()
    }
    return {
        "parameters": [gallery, _IDEMPOTENCY_HEADER] if idempotent else [gallery],
        "requestBody": {"required": True, "content": content},
    }


def complete_description(app: FastAPI) -> None:
    generate = app.openapi

    @cache
    def completed() -> dict[str, Any]:
        description = generate()
        schemas = description["components"]["schemas"]
        problem = Problem.model_json_schema(ref_template=_REFERENCE + "{model}")
        schemas |= {**problem.pop("$defs"), **schemas, "Problem": problem}
        for operations in description["paths"].values():
            for operation in operations.values():
                _tell_defaults_in_words(operation.get("requestBody"), schemas)
        return description

    app.openapi = completed  # type: ignore[method-assign]


def _tell_defaults_in_words(node: Any, schemas: dict[str, Any]) -> None:
    """Type generators take a field with a `default` as always there, which suits answers only."""
    if isinstance(node, list):
        for each in node:
            _tell_defaults_in_words(each, schemas)
    elif isinstance(node, dict):
        for field in node.get("properties", {}).values():
            if (default := field.pop("default", None)) is not None:
                words = f"{field.get('description', '')} Default: `{json.dumps(default)}`."
                field |= {"description": words.strip(), "examples": [default]}
        referred = schemas.get(node.get("$ref", "").removeprefix(_REFERENCE))
        _tell_defaults_in_words([referred, *node.values()], schemas)


def _as_form_field(field: dict[str, Any]) -> dict[str, Any]:
    """A form has neither null nor lists: a field is left out, or comma-separated."""
    kind = field["anyOf"][0] if "anyOf" in field else field
    if kind["type"] == "array":
        kind = {"type": "string"}
    return {**kind, "description": field.get("description", "")}
