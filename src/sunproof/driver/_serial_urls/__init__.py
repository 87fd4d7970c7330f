"""Lets pyvisa-py open a serial port over the network on Windows, as it does on other systems.

There it puts "COM" before every port's name, so ASRLsocket://HOST:PORT::INSTR reaches pyserial as
COMsocket://HOST:PORT. pyserial looks for the handler of a URL by its module's name, and finds the
ones for those two spellings here.
"""

import serial


def register() -> None:
    """Add this package to those in which pyserial looks for handlers."""
    if __name__ not in serial.protocol_handler_packages:
        serial.protocol_handler_packages.append(__name__)
