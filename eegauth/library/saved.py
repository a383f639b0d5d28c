"""A recognizer's file: an uncompressed NumPy .npz archive of plain arrays, with no pickles.

`header` is JSON. The other names start with `model/`, `cohort/N/`, `accounts/` or `signal/N/`.
"""

import json
import os
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from eegauth._bundled.core.common.arrays import Arrays, nest, unnest
from eegauth._bundled.core.common.errors import EegAuthError, InvalidRequest
from eegauth._bundled.core.recognition.accounts import Accounts
from eegauth._bundled.core.recognition.model import Model
from eegauth._bundled.core.recognition.pipeline import Pipeline
from eegauth._bundled.core.recognition.validation import Take
from eegauth._bundled.core.signal.clean_signal import CleanSignal

from .errors import UnreadableModel
from .fitted import Fitted

FORMAT = "eegauth recognizer"
VERSION = 1


def write_file(path: Path, fitted: Fitted, settings: dict[str, Any]) -> None:
    model, pipeline = fitted.accounts.model, fitted.accounts.model.pipeline
    takes = [(person, take) for person, own in fitted.takes.items() for take in own]
    own = {"method": pipeline.own_method, "features": pipeline.own_features}
    header = {
        "format": FORMAT,
        "version": VERSION,
        "settings": settings,
        "pipeline": pipeline.to_json(),
        "own": [name for name, part in own.items() if part is not None],
        "labels": fitted.labels,
        "cohort": list(model.cohort),
        "signals": [(person, take.session, take in fitted.mismatched) for person, take in takes],
        "left_out": fitted.left_out,
    }
    text = json.dumps(header, default=lambda value: value.tolist())
    arrays = {"header": np.frombuffer(text.encode(), np.uint8)}
    arrays |= nest("model", model.shared_arrays()) | nest("accounts", fitted.accounts.to_arrays())
    for place, member in enumerate(model.cohort.values()):
        arrays |= nest(f"cohort/{place}", member)
    for place, (_, take) in enumerate(takes):
        arrays |= nest(f"signal/{place}", take.signal.to_arrays())
    if objects := [name for name, array in arrays.items() if np.asarray(array).dtype.hasobject]:
        raise InvalidRequest(f"{objects[0]} is not a plain array, and eegauth saves no pickles.")
    try:
        _replace(path.resolve(), arrays)
    except OSError as error:
        raise InvalidRequest(f"Cannot write {path}: {error.strerror}.") from error


def read_file(path: Path, own: dict[str, Any]) -> tuple[Fitted, dict[str, Any]]:
    """The fitted state and the settings. `own` has the caller's `method` and `features`."""
    try:
        arrays = _arrays(path)
        header = json.loads(arrays["header"].tobytes())
        if header["format"] != FORMAT:
            raise ValueError("another program's archive")
        if header["version"] > VERSION:
            raise UnreadableModel(f"{path} was saved by a newer eegauth. Upgrade to open it.")
        return _fitted(arrays, header, _pipeline(header, own)), dict(header["settings"])
    except EegAuthError:
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.filename:
            raise UnreadableModel(f"Cannot open {path}: {error.strerror}.") from error
        raise UnreadableModel(
            f"{path} is not a file of `Recognizer.save`, or is damaged or cut short."
        ) from error


def _replace(path: Path, arrays: Arrays) -> None:
    """An earlier file stays whole if writing fails. Only its owner can read the new one."""
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".eegauth-")
    try:
        with os.fdopen(descriptor, "wb") as file:
            np.savez(file, **arrays)  # type: ignore[arg-type]
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _arrays(path: Path) -> Arrays:
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > path.stat().st_size:
            raise ValueError("compressed, so its size has no bound")
        return {
            name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name), False)
            for name in archive.namelist()
        }


def _pipeline(header: dict[str, Any], own: dict[str, Any]) -> Pipeline:
    stored = header["pipeline"]
    for name, given in own.items():
        if given is None and name in header["own"]:
            raise InvalidRequest(
                f"The file was made with your own {stored[name]}, and holds no code. Pass that "
                f"again, unfitted: Recognizer.load(path, {name}=...)."
            )
        if given is not None and name not in header["own"] and given != stored[name]:
            raise InvalidRequest(f"The file was made with {name}={stored[name]!r}. Pass no other.")
    if not header["own"]:
        return Pipeline.from_json(stored)
    method, features = (stored[name] if own[name] is None else own[name] for name in own)
    pipeline = Pipeline.of(stored["channels"], method, features, {})
    for name in own:
        if getattr(pipeline, name) != stored[name]:
            raise InvalidRequest(
                f"The file was made with {stored[name]}, not {getattr(pipeline, name)}."
            )
    return pipeline.with_stored_params(stored["params"])


def _fitted(arrays: Arrays, header: dict[str, Any], pipeline: Pipeline) -> Fitted:
    cohort = {name: unnest(f"cohort/{i}", arrays) for i, name in enumerate(header["cohort"])}
    model = Model.restore(unnest("model", arrays), cohort, pipeline)
    takes: dict[str, list[Take]] = {}
    mismatched = set()
    for place, (person, session, is_mismatch) in enumerate(header["signals"]):
        signal = CleanSignal.from_arrays(unnest(f"signal/{place}", arrays))
        takes.setdefault(person, []).append(take := Take(signal, session))
        if is_mismatch:
            mismatched.add(take)
    accounts = Accounts.from_arrays(model, unnest("accounts", arrays))
    return Fitted(accounts, header["labels"], takes, header["left_out"], mismatched)
