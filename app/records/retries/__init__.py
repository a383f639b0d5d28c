"""Answers that are kept for requests that may come again."""
