"""A twin rig as a run has it, without pytest."""

import tempfile
from contextlib import contextmanager, nullcontext
from pathlib import Path
from types import SimpleNamespace

from sunproof._evidence.record import Outcome
from sunproof._session.plan import load_plans
from sunproof._session.run import Run
from sunproof._session.station import RunOptions

SILENT = SimpleNamespace(
    wants_plots=False,
    step=lambda _: nullcontext(),
    progress=lambda *_: None,
    file_written=lambda _: None,
)


@contextmanager
def station(rig, limits):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "rig.toml").write_text(rig, encoding="utf-8")
        (folder / "limits.toml").write_text(limits, encoding="utf-8")
        plans = load_plans(["rig.toml"], "limits.toml", folder)
        (opened,) = Run(plans, folder / "run", SILENT, RunOptions()).stations.values()
        opened.record.tests.append(Outcome(test="coverage"))
        opened.begin()
        try:
            yield opened
        finally:
            opened.rig.close()
