"""The threshold, the error rates that a model states at it, and the grade that they earn."""

from core.recognition.calibration.result import Calibration

__all__ = ["Calibration"]
