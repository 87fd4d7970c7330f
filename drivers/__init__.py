"""One module per instrument model. Rig files name a driver by its entry point."""
