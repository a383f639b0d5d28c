"""The parts of the OpenAPI description that FastAPI cannot infer."""

from typing import Any

from fastapi import FastAPI

from app.entrances.web.plumbing.problems import Problem
from app.entrances.web.plumbing.uploads import IDEMPOTENCY_KEY
from app.usecases.submission import RecordingForm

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


def add_problem_schema(app: FastAPI) -> None:
    generate = app.openapi

    def with_problem() -> dict[str, Any]:
        description = generate()
        description["components"]["schemas"]["Problem"] = Problem.model_json_schema()
        return description

    app.openapi = with_problem  # type: ignore[method-assign]


def _as_form_field(field: dict[str, Any]) -> dict[str, Any]:
    """A form has neither null nor lists: a field is left out, or comma-separated."""
    kind = field["anyOf"][0] if "anyOf" in field else field
    if kind["type"] == "array":
        kind = {"type": "string"}
    return {**kind, "description": field.get("description", "")}
