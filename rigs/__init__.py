"""The built-in twin rigs, and commented templates for real ones."""
