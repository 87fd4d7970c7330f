"""Limits files, standards and verdicts."""
