"""The [calibration] tables of a rig file, and the curves and files that they name."""
