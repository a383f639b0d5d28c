"""Recordings that are filed under the wrong person, under two people, or twice."""
