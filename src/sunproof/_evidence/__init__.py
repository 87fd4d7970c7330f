"""The record of a run, its raw data, and what is shown from them."""
