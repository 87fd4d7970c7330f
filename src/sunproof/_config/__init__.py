"""Reading settings files: TOML in, and validated settings or one clear message out."""
