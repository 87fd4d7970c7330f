"""What lies between a driver and its instrument: the rig's clock and the wire log."""
