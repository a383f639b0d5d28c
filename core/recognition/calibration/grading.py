"""Whether a model can guard a login, from its `validation` figures as any release stored them."""

from collections.abc import Mapping
from typing import Any, Literal

from .trials import TRIES_BEFORE_DELAY

Validation = dict[str, Any]
Grade = Literal["unfit", "unproven", "measured"]

ENOUGH_PEOPLE = 20

_WEAK_EER = 0.15
_WEAK_SIMULATED_EER = 0.25  # the simulated change of session is harsh on few electrodes
_FEW_CHANNELS = 2
_WEAK_EER_ON_FEW_CHANNELS = 0.08  # so few see little but the sitting, which flatters validation
_UNSAFE_FAR = 0.1
_UNLIKE_FAR = 0.15
_UNUSABLE_FRR = 0.5
_ALARMING_SIMULATED_FRR = 0.85


def completed(validation: Mapping[str, Any]) -> Validation:
    """The figures, with those that an earlier release did not store derived from the rest."""
    simulated = validation.get("n_simulated", 1)
    derived = {
        "frr_basis": "simulated" if simulated else "sessions",
        "frr_same_day": None,
        "n_people_with_sessions": 0 if simulated else validation["n_people"],
        # Independent tries are the worst case.
        "far_before_delay": 1 - (1 - validation["far"]) ** TRIES_BEFORE_DELAY,
    }
    return derived | dict(validation)


def grade_of(validation: Mapping[str, Any]) -> Grade:
    return _judge(completed(validation))[0]


def verdict_of(validation: Mapping[str, Any]) -> str:
    """Two plain sentences: what the grade means here, and the step that would help most."""
    return _judge(completed(validation))[1]


def is_weak(validation: Mapping[str, Any]) -> bool:
    """Whether it confuses people so often that no threshold would do."""
    if (validation.get("n_channels") or _FEW_CHANNELS + 1) <= _FEW_CHANNELS:
        return validation["eer"] >= _WEAK_EER_ON_FEW_CHANNELS
    if validation["frr_basis"] == "sessions":
        return validation["eer"] >= _WEAK_EER
    as_recorded = validation.get("eer_as_recorded", validation["eer"])
    return as_recorded >= _WEAK_EER or validation["eer"] >= _WEAK_SIMULATED_EER


def _judge(figures: Validation) -> tuple[Grade, str]:
    if fault := _fault(figures):
        return "unfit", f"This model cannot guard a login: {fault}"
    if gap := _gap(figures):
        return "unproven", f"This model is unproven: {gap}"
    return "measured", (
        f"Across the sessions of {_people_measured(figures)} people, this model accepted "
        f"{_percent(figures['far'])} of impostors' attempts and rejected "
        f"{_percent(figures['frr'])} of genuine ones. Enrolling each person on more days lowers "
        "the errors most; keep a second factor beside it."
    )


def _fault(figures: Validation) -> str | None:
    if is_weak(figures):
        eer = max(figures["eer"], figures.get("eer_as_recorded", 0))
        return (
            f"it confuses people too often (equal error rate {_percent(eer)}). Use more "
            "electrodes, spread over the head, and enroll each person on several days."
        )
    if figures["far"] > _UNSAFE_FAR:
        step = "Retrain with a lower target_far"
        if figures.get("target_far") is None:
            step = "Set the gallery's max_far to 0.05 and retrain"
        return (
            f"it accepts {_percent(figures['far'])} of impostors' attempts, and up to "
            f"{_percent(figures['far_before_delay'])} of impostors get in within "
            f"{TRIES_BEFORE_DELAY} tries. {step}."
        )
    measured_frr = figures["frr"] if figures["frr_basis"] == "sessions" else figures["frr_same_day"]
    if measured_frr is not None and measured_frr >= _UNUSABLE_FRR:
        step = "Enroll each person on more days, or allow more false accepts, and retrain"
        if figures.get("gallery", {}).get("raised"):
            step = "Add more days of each person, and more people from the same room, and retrain"
        return (
            f"to keep impostors out, it rejects {_percent(measured_frr)} of genuine attempts. "
            f"{step}."
        )
    return None


def _gap(figures: Validation) -> str | None:
    n_people = _people_measured(figures)
    if figures["frr_basis"] != "sessions" and figures["frr"] >= _ALARMING_SIMULATED_FRR:
        return (
            "its false rejects are not measured, but a simulation suggests that it rejects most "
            "genuine attempts. Check that no one is enrolled twice, allow more false accepts, or "
            "record each person on a second day, and retrain."
        )
    if figures["frr_basis"] != "sessions":
        few = f", and it rests on only {n_people} people" if n_people < ENOUGH_PEOPLE else ""
        return (
            f"how often it rejects the right person on another day is not measured{few}. "
            "Record each person on a second day, under a new session label, and retrain."
        )
    if n_people < ENOUGH_PEOPLE:
        return (
            f"its error rates across sessions rest on only {n_people} people. Retrain when "
            f"{ENOUGH_PEOPLE} or more have been recorded on two days."
        )
    if figures.get("gallery", {}).get("far_as_validated", 0) > _UNLIKE_FAR:
        return (
            "the enrolled people differ from those it was validated on, so its false-reject rate "
            "may not hold for them. Record each of them on a second day, and retrain."
        )
    return None


def _people_measured(figures: Validation) -> int:
    if figures["frr_basis"] == "sessions":
        return figures["n_people_with_sessions"]
    return figures["n_people"]


def _percent(rate: float) -> str:
    return "under 1%" if rate < 0.01 else f"{rate:.0%}"
