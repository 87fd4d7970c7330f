"""The report as one HTML page that needs no other file."""

from base64 import b64encode
from collections.abc import Mapping

from sunproof._evidence.pages import templates_of

from .document import Document


def render_html(document: Document, pictures: Mapping[str, bytes]) -> bytes:
    environment = templates_of(str(__package__))
    environment.filters["css"] = lambda text: "".join(f"\\{ord(it):06x}" for it in text)
    encoded = {file: b64encode(png).decode() for file, png in pictures.items()}
    page = environment.get_template("report.html").render(report=document, pictures=encoded)
    return page.encode(errors="backslashreplace")
