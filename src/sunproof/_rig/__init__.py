"""Rig files, and the lifetime of the instruments they name."""
