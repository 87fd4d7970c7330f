"""The report as PDF/A. Its text reaches Typst as JSON, and so is never read as markup."""

import json
import re
import tempfile
from collections.abc import Mapping
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path

import typst

from sunproof.errors import EvidenceError

from .document import Document


def render_pdf(document: Document, pictures: Mapping[str, bytes]) -> bytes:
    names = {file: f"{number}.png" for number, file in enumerate(pictures)}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        root = Path(scratch)
        for file, name in names.items():
            (root / name).write_bytes(pictures[file])
        template = root / "report.typ"
        template.write_bytes((files(__package__) / "templates" / template.name).read_bytes())
        return _compile(template, asdict(document) | {"pictures": names})


def _compile(template: Path, content: object) -> bytes:
    """Compile the template to PDF/A with Typst.

    PDF/A refuses a character that no font has, so those are written as their code points.
    """
    lacking: set[str] = set()
    while True:
        try:
            return typst.compile(
                template,
                font_paths=typst.Fonts(include_system_fonts=False),
                ignore_system_fonts=True,
                sys_inputs={"report": json.dumps(_spell_out(content, lacking))},
                pdf_standards="a-2b",
            )
        except typst.TypstError as error:
            refused = "".join(re.findall(r'the text `?"(.*)"`? could not be', error.diagnostic))
            found = set(re.sub(r"\\u\{(\w+)\}", lambda it: chr(int(it[1], 16)), refused))
            if found <= lacking:
                raise EvidenceError(f"report not written: {error.message}") from error
            lacking |= found


def _spell_out(content: object, lacking: set[str]) -> object:
    if isinstance(content, dict):
        return {
            key: value if key == "file" else _spell_out(value, lacking)
            for key, value in content.items()
        }
    if isinstance(content, list | tuple):
        return [_spell_out(it, lacking) for it in content]
    if isinstance(content, str):
        return re.sub(
            r"[^\t\n\r -~]",
            lambda it: f"[U+{ord(it[0]):04X}]" if it[0] in lacking else it[0],
            content,
        )
    return content
