"""The report as one HTML page that needs no other file."""

from base64 import b64encode
from collections.abc import Mapping

from jinja2 import Environment, PackageLoader, StrictUndefined

from .document import Document


def render_html(document: Document, pictures: Mapping[str, bytes]) -> bytes:
    environment = Environment(
        loader=PackageLoader(str(__package__)),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["css"] = lambda text: "".join(f"\\{ord(it):06x}" for it in text)
    encoded = {file: b64encode(png).decode() for file, png in pictures.items()}
    page = environment.get_template("report.html").render(report=document, pictures=encoded)
    return page.encode(errors="backslashreplace")
