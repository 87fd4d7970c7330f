"""The sunproof command."""
