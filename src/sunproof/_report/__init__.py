"""The report of a run, as PDF/A, HTML and CSV."""
