"""The validation of an installation."""
