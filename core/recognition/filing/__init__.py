"""Recordings that are filed under the wrong person, under two people, or twice."""

from core.recognition.filing.findings import Kind, Misfiled
from core.recognition.filing.search import find_misfiled

__all__ = ["Kind", "Misfiled", "find_misfiled"]
