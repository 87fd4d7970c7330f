"""Opens COMrfc2217://HOST:PORT as rfc2217://HOST:PORT."""

from serial.urlhandler.protocol_rfc2217 import Serial


def serial_class_for_url(url: str) -> tuple[str, type]:
    return url.removeprefix("COM"), Serial
