"""The registry of formats.

A reader is a module with `recognises(data) -> bool`, which looks at a file's first bytes, and
`read(upload, hints) -> Recording`. Heavy libraries are imported inside `read`.
"""

from types import ModuleType

from core.readers import edf, json_samples

READERS: dict[str, ModuleType] = {
    "EDF or BDF": edf,
    "JSON": json_samples,
}
