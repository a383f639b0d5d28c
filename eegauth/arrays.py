"""Samples in memory, as the .npz file that the server reads. NumPy loads when first needed."""

import io
from collections.abc import Iterator
from typing import Any

from .errors import ClientError

_SAME_VOLTS = 1e-9


def pack_samples(samples: Any, **description: Any) -> bytes:
    """An .npz file. As JSON, a few minutes of a research cap would pass the server's limit."""
    import numpy as np

    try:
        matrix: Any = np.ma.filled(np.ma.asarray(samples, dtype=float), np.nan)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or not matrix.size:
        raise ClientError(
            "unreadable_recording",
            "A recording is a path, a list of paths, a file's bytes, an MNE Raw or Epochs, or an "
            "array of numbers with one row for each channel.",
        )
    return _npz(matrix, **description)


def pack_mne(signal: Any, dtype: str = "float64") -> bytes:
    """The EEG of a Raw or Epochs alone: the rest of its description can name the person."""
    kind = type(signal).__name__
    if hasattr(signal, "nave"):
        raise _unreadable(f"The {kind} is an average of trials. Send its Raw or Epochs.")
    if not (picks := eeg_picks(signal)):
        raise _unreadable(f"The {kind} has no EEG channel. Use its `set_channel_types`.")
    if hasattr(signal, "events"):
        samples = _joined(signal, picks)
    elif hasattr(signal, "n_times"):
        samples = _continuous(signal, picks)
    else:
        raise _unreadable(f"The {kind} holds no samples. Send a Raw or Epochs.")
    return _npz(
        samples.astype(dtype, copy=False),
        channel_names=[signal.ch_names[index] for index in picks],
        sfreq=signal.info["sfreq"],
        unit="V",
    )


def eeg_picks(signal: Any) -> list[int]:
    return [index for index, kind in enumerate(signal.get_channel_types()) if kind == "eeg"]


def _continuous(raw: Any, picks: list[int]) -> Any:
    """What MNE marks as bad is lost, and so is the sample at each join of two runs."""
    samples = raw.get_data(picks, reject_by_annotation="NaN", verbose="error")
    for mark in raw.annotations:
        at = round((mark["onset"] - raw.first_time) * raw.info["sfreq"])
        if mark["description"].lower().endswith("boundary") and 0 < at < raw.n_times:
            samples[:, at] = float("nan")
    return samples


def _joined(epochs: Any, picks: list[int]) -> Any:
    import numpy as np

    trials = epochs.get_data(picks, verbose="error")  # first: this drops the bad ones' events
    if trials.ndim != 3 or not trials.size:
        raise _unreadable("The Epochs hold no trials of samples. Check their `drop_log`.")
    return np.hstack(list(_pieces(trials, np.diff(epochs.events[:, 0]))))


def _pieces(trials: Any, steps: Any) -> Iterator[Any]:
    """Trials end to end. A lost sample parts two, and what two of them share is taken once."""
    import numpy as np

    yield (last := trials[0])
    for before, trial, step in zip(trials, trials[1:], steps, strict=False):
        shared = trial.shape[1] - step
        # Baseline correction shifts each trial as a whole, so only its steps can be compared.
        if (step > 0 and shared > 1) and np.allclose(
            np.diff(before[:, step:]), np.diff(trial[:, :shared]), rtol=0, atol=_SAME_VOLTS
        ):
            last = trial[:, shared:] - trial[:, [shared - 1]] + last[:, [-1]]
        else:
            yield np.full((len(trial), 1), np.nan)
            last = trial
        yield last


def _npz(samples: Any, **description: Any) -> bytes:
    import numpy as np

    file = io.BytesIO()
    np.savez(file, samples=samples, **description)
    return file.getvalue()


def _unreadable(detail: str) -> ClientError:
    return ClientError("unreadable_recording", detail)
