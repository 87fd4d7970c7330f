"""The wire side of each simulated instrument."""
