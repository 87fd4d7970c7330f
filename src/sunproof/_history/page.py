"""The trend page: one HTML file that needs nothing else."""

from collections.abc import Sequence
from datetime import datetime

from sunproof._evidence.pages import templates_of
from sunproof._evidence.record import Origin
from sunproof._evidence.summary import rig_title

from .chart import chart
from .findings import Finding, status_of
from .output import HEADINGS, about, cells, is_limited, overall_status
from .state import RigState

PAGE_NAME = "history.html"


def render_page(states: Sequence[RigState], of_folders: Sequence[Finding], now: datetime) -> str:
    templates = templates_of(str(__package__))
    return templates.get_template("history.html").render(
        status=overall_status(states, of_folders),
        written=f"{now:%Y-%m-%d %H:%M} UTC",
        headings=HEADINGS,
        rigs=[_rig(state) for state in states],
        of_folders=of_folders,
    )


def _rig(state: RigState) -> dict[str, object]:
    it = state.comparison
    limited = [change for change in it.changes.values() if is_limited(it.run, change)]
    leading = dict.fromkeys([one.name for one in state.forecasts] + [one.name for one in limited])
    others = [name for name in it.changes if name not in leading]
    return {
        "title": rig_title(it.series.name, it.series.origin),
        "simulated": it.series.origin is Origin.SIMULATED,
        "status": status_of(it.findings),
        "about": list(about(it)),
        "findings": it.findings,
        "rows": [cells(change) for change in limited],
        "charts": [drawn for name in leading if (drawn := chart(state, name))],
        "other_charts": [drawn for name in others if (drawn := chart(state, name))],
    }
