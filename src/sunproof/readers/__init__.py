"""Readers for the files that laboratories save."""
