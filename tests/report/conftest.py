import csv
import io
import json
from dataclasses import dataclass
from html import unescape
from pathlib import Path
from re import S, sub

import pytest
from PIL import Image
from pypdf import PdfReader

from sunproof._evidence.revisions import analysis
from sunproof._evidence.seal import seal

DETAILS = """
place = "Place of work"
laboratory = { name = "Name of laboratory", address = "Address of laboratory" }
customer.name = "Name of customer"
item = { name = "Name of item", serial = "Serial of item", condition = "Undamaged" }
signatory.name = "Name of signatory"
"""


@dataclass
class Report:
    status: int
    out: str
    folder: Path

    @property
    def pdf(self):
        return PdfReader(self.folder / "report.pdf")

    @property
    def pages(self):
        return [" ".join(page.extract_text().split()) for page in self.pdf.pages]

    @property
    def html(self):
        return (self.folder / "report.html").read_text(encoding="utf-8")

    @property
    def texts(self):
        """What a reader sees of the PDF, and of the page."""
        page = unescape(sub(r"<style>.*</style>|<[^>]*>", " ", self.html, flags=S))
        return " ".join(self.pages), " ".join(page.split())

    @property
    def rows(self):
        with (self.folder / "results.csv").open(encoding="utf-8-sig", newline="") as stream:
            return list(csv.DictReader(stream))


@pytest.fixture
def measurement():
    parts = [{"name": "detector.noise", "standard": 0.012, "basis": "from the data"}]
    return {
        "name": "nonuniformity",
        "value": 1.2345678,
        "unit": "%",
        "class": "A",
        "standard": "iec60904-9:2020",
        "limit": {"min": None, "max": 2.0, "class": "A", "area": None},
        "verdict": "pass",
        "test": "test_nonuniformity[bench]",
        "uncertainty": {
            "standard": 0.012,
            "interval": [1.211, 1.258],
            "complete": True,
            "method": "GUM, k = 1.96",
            "noise_bias": None,
            "components": parts,
        },
    }


@pytest.fixture
def rig(measurement):
    step = {"title": "Scan the plane", "started": "2026-03-02T23:00:00Z", "files": ["map.png"]}
    return {
        "name": "bench",
        "origin": "hardware",
        "verdict": "pass",
        "started": "2026-03-02T23:00:00Z",
        "finished": "2026-03-03T01:00:00Z",
        "standard": "iec60904-9:2020",
        "decision_rule": "guarded",
        # Valid on just the two days of measurement.
        "certificates": {
            "detector": {"number": "C-1", "issued": "2026-03-02", "due": "2026-03-03"}
        },
        "tests": [{"test": measurement["test"], "verdict": "pass", "steps": [step]}],
        "measurements": [measurement],
    }


@pytest.fixture
def record(rig):
    """Of a run that may have a final report, until a test changes it."""
    return {
        "format_version": 1,
        "analysis_revision": analysis().revision,
        "id": "0123abcd-0000-4000-8000-000000000000",
        "verdict": "pass",
        "origin": "hardware",
        "started": rig["started"],
        "finished": rig["finished"],
        "software": {"sunproof": "0.1.0"},
        "rigs": [rig],
    }


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "run"
    path.mkdir()
    picture = io.BytesIO()
    Image.new("RGBA", (8, 4), "navy").save(picture, "png")
    (path / "map.png").write_bytes(picture.getvalue())
    (path / "report.toml").write_text(DETAILS, encoding="utf-8")
    return path


@pytest.fixture
def report(cli, record, folder):
    def report(*options):
        (folder / "record.json").write_text(json.dumps(record))
        seal(folder, None)
        result = cli("report", folder, *options)
        written = Path(result.out.splitlines()[0]).parent if result.out else None
        return Report(result.status, result.out + result.err, written)

    return report
