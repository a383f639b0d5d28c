"""The EEG of an MNE Raw or Epochs, as one array. NumPy loads when first needed."""

import io
from collections.abc import Iterator
from typing import Any

from ..common.errors import UnreadableRecording

_SAME_VOLTS = 1e-9


def is_mne(value: Any) -> bool:
    return hasattr(value, "get_channel_types")


def eeg_picks(signal: Any) -> list[int]:
    return [index for index, kind in enumerate(signal.get_channel_types()) if kind == "eeg"]


def samples_of(signal: Any, *more_epochs: Any) -> tuple[Any, list[str]]:
    """Volts, (n_channels, n_samples), and the channels' names.

    What is annotated as bad is NaN, and a sample of NaN parts two runs or trials.
    """
    kind = type(signal).__name__
    if hasattr(signal, "nave"):
        raise UnreadableRecording(f"The {kind} is an average of trials. Send its Raw or Epochs.")
    if not (picks := eeg_picks(signal)):
        raise UnreadableRecording(f"The {kind} has no EEG channel. Use its `set_channel_types`.")
    names = [signal.ch_names[index] for index in picks]
    if hasattr(signal, "events"):
        return _joined([signal, *more_epochs], picks), names
    if hasattr(signal, "n_times"):
        return _continuous(signal, picks, names), names
    raise UnreadableRecording(f"The {kind} holds no samples. Send a Raw or Epochs.")


def pack_mne(signal: Any, dtype: str = "float64") -> bytes:
    """An .npz file of the EEG alone: the rest of the description can name the person."""
    import numpy as np

    volts, names = samples_of(signal)
    samples, file = volts.astype(dtype, copy=False), io.BytesIO()
    np.savez(file, samples=samples, channel_names=names, sfreq=signal.info["sfreq"], unit="V")
    return file.getvalue()


def _continuous(raw: Any, picks: list[int], names: list[str]) -> Any:
    import numpy as np

    samples, joins = raw.get_data(picks, verbose="error"), set()
    for mark in raw.annotations:
        label, onset = mark["description"].lower(), mark["onset"] - raw.first_time
        start, stop = (round(at * raw.info["sfreq"]) for at in (onset, onset + mark["duration"]))
        if label.startswith("bad") and start < stop:
            rows = np.isin(names, mark.get("ch_names") or names)
            samples[rows, max(start, 0) : max(stop, 0)] = np.nan
        elif (label.startswith("bad") or label.endswith("boundary")) and 0 < start < raw.n_times:
            joins.add(start)
    return np.insert(samples, sorted(joins), np.nan, axis=1) if joins else samples


def _joined(parts: list[Any], picks: list[int]) -> Any:
    import numpy as np

    trials = np.concatenate([_trials(epochs, picks) for epochs in parts])
    onsets = np.concatenate([epochs.events[:, 0] for epochs in parts])
    return np.hstack(list(_pieces(trials, np.diff(onsets))))


def _trials(epochs: Any, picks: list[int]) -> Any:
    trials = epochs.get_data(picks, verbose="error")  # first: this drops the bad ones' events
    if trials.ndim != 3 or not trials.size:
        raise UnreadableRecording("The Epochs hold no trials of samples. Check their `drop_log`.")
    for trial, marks in zip(trials, epochs.get_annotations_per_epoch(), strict=True):
        for onset, duration, label, *_ in marks:
            if label.lower().startswith("bad"):
                trial[:, (onset <= epochs.times) & (epochs.times < onset + duration)] = float("nan")
    return trials


def _pieces(trials: Any, steps: Any) -> Iterator[Any]:
    """Trials end to end. A lost sample parts two, and what two of them share is taken once."""
    import numpy as np

    yield (last := trials[0])
    for before, trial, step in zip(trials, trials[1:], steps, strict=False):
        shared = trial.shape[1] - step
        if step > 0 and shared > 1 and _is_same(before[:, step:], trial[:, :shared]):
            last = trial[:, shared:] + np.nan_to_num(last[:, [-1]] - trial[:, [shared - 1]])
        else:
            yield np.full((len(trial), 1), np.nan)
            last = trial
        yield last


def _is_same(one: Any, other: Any) -> bool:
    """Baseline correction shifts each trial as a whole, so only its steps can be compared."""
    apart = abs((one - other)[:, 1:] - (one - other)[:, :-1])
    return bool((apart <= _SAME_VOLTS).any() and not (apart > _SAME_VOLTS).any())
