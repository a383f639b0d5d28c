"""A fitted scikit-learn estimator as plain arrays, and back.

Only data is stored. Classes and functions are taken from an unfitted estimator that the reader
supplies, so a stored form cannot import or call code of its own choosing, as a pickle can.
"""

import json
import sys
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, clone

from .arrays import Arrays
from .errors import InvalidRequest

_COLLECTIONS: dict[str, Any] = {"list": list, "tuple": tuple, "set": set, "dict": dict}


def estimator_to_arrays(fitted: Any) -> Arrays:
    arrays: Arrays = {}
    unfitted = _parameters(clone(fitted, safe=False))
    parameters = {id(v): name for name, v in _parameters(fitted).items() if name in unfitted}

    def encode(value: Any) -> Any:
        kind = type(value)
        if value is None or kind in (bool, int, float, str):
            return value
        if kind in _COLLECTIONS.values():
            return [kind.__name__, [*map(encode, value.items() if kind is dict else value)]]
        if kind is np.ndarray and value.dtype.hasobject:
            return ["objects", encode(value.tolist())]
        if kind is np.ndarray or isinstance(value, np.generic):
            arrays[key := str(len(arrays))] = np.asarray(value)
            return ["array" if kind is np.ndarray else "number", key]
        if kind is slice:
            return ["slice", encode((value.start, value.stop, value.step))]
        if isinstance(value, np.dtype):
            return ["dtype", value.str]
        if sparse.issparse(value):
            return ["sparse", encode(value.toarray())]
        if value is fitted or _is_estimator(value):
            return ["estimator", kind.__module__, kind.__qualname__, encode(vars(value))]
        if id(value) in parameters:
            return ["parameter", parameters[id(value)], _name_of(value)]
        if isinstance(value, np.random.RandomState | np.random.Generator):
            return None  # only fitting draws from it
        raise InvalidRequest(
            f"The fitted {type(fitted).__name__} holds a {kind.__name__}, which cannot be stored "
            "without a pickle. Keep what it learns in arrays, numbers and other estimators."
        )

    tree = json.dumps(encode(fitted)).encode()
    return arrays | {"tree": np.frombuffer(tree, np.uint8)}


def estimator_from_arrays(arrays: Arrays, unfitted: Any) -> Any:
    parameters = _parameters(unfitted)
    classes = {type(part) for part in parameters.values() if _is_estimator(part)} | {type(unfitted)}

    def decode(node: Any) -> Any:
        match node:
            case [("list" | "tuple" | "set" | "dict") as kind, items]:
                return _COLLECTIONS[kind](map(decode, items))
            case ["objects", items]:
                return np.array(decode(items), object)
            case ["array", key]:
                return arrays[key].copy()
            case ["number", key]:
                return arrays[key][()]
            case ["slice", bounds]:
                return slice(*decode(bounds))
            case ["dtype", name]:
                return np.dtype(name)
            case ["sparse", dense]:
                return sparse.csr_matrix(decode(dense))
            case ["estimator", module, name, attributes]:
                estimator: Any = object.__new__(_class_named(module, name, classes))
                vars(estimator).update(decode(attributes))
                return estimator
            case ["parameter", path, name]:
                if path not in parameters or _name_of(parameters[path]) != name:
                    raise _differs(f"{name} as `{path}`")
                return parameters[path]
        return node

    return decode(json.loads(arrays["tree"].tobytes()))


def _class_named(module: str, name: str, classes: set[type]) -> type:
    """One of `classes`, or an estimator that their packages have loaded and may use inside."""
    # The module of a script's or a notebook's class changes from one run to the next.
    for kind in sorted(classes, key=lambda kind: kind.__module__ != module):
        if kind.__qualname__ == name:
            return kind
    packages = {kind.__module__.partition(".")[0] for kind in classes} | {"sklearn"}
    found = getattr(sys.modules.get(module), "__dict__", {}).get(name)
    is_estimator = isinstance(found, type) and issubclass(found, BaseEstimator)
    if not (is_estimator and module.partition(".")[0] in packages):
        raise _differs(f"a {name}")
    return found  # type: ignore[return-value]


def _parameters(estimator: Any) -> dict[str, Any]:
    """With the functions that a constructor makes of them, as that of MNE's CSP does."""
    given = estimator.get_params(deep=True) if hasattr(estimator, "get_params") else {}
    parts = {path: part for path, part in {"": estimator, **given}.items() if _is_estimator(part)}
    made = {f"{path}.{name}": v for path, part in parts.items() for name, v in vars(part).items()}
    return {path: value for path, value in made.items() if callable(value)} | given


def _is_estimator(value: Any) -> bool:
    return not isinstance(value, type) and hasattr(value, "get_params")


def _name_of(value: Any) -> str:
    return getattr(value, "__name__", type(value).__name__)


def _differs(part: str) -> InvalidRequest:
    return InvalidRequest(f"The model was fitted with another transformer, which had {part}.")
