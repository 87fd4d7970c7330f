"""Opens COMsocket://HOST:PORT as socket://HOST:PORT."""

from serial.urlhandler.protocol_socket import Serial


def serial_class_for_url(url: str) -> tuple[str, type]:
    return url.removeprefix("COM"), Serial
