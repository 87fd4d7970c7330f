"""The record of a run: record.json, from which every other output is made."""

from collections.abc import Iterable
from datetime import date, datetime
from enum import StrEnum
from uuid import uuid4

from pydantic import BaseModel, ConfigDict, Field

RECORD_NAME = "record.json"
FIRST_REVISION = 1
_DAYS_OF_NOTICE = 30


class Verdict(StrEnum):
    """From best to worst."""

    NOT_JUDGED = "not judged"
    SKIPPED = "skipped"
    PASS = "pass"
    INCONCLUSIVE = "inconclusive"
    NOT_MEASURED = "not measured"
    FAIL = "fail"
    COULD_NOT_MEASURE = "could not measure"
    INTERRUPTED = "interrupted"
    INCOMPLETE = "incomplete"

    @property
    def exit_status(self) -> int:
        return {
            Verdict.NOT_JUDGED: 0,
            Verdict.SKIPPED: 0,
            Verdict.PASS: 0,
            Verdict.INCONCLUSIVE: 1,
            Verdict.NOT_MEASURED: 1,
            Verdict.FAIL: 1,
            Verdict.INTERRUPTED: 2,
        }.get(self, 3)


def overall(verdicts: Iterable[Verdict]) -> Verdict:
    """The worst of them, a gap in the plan counting as a failure."""
    worst = max(verdicts, key=list(Verdict).index, default=Verdict.NOT_JUDGED)
    return Verdict.FAIL if worst is Verdict.NOT_MEASURED else worst


class Origin(StrEnum):
    """From the most direct evidence to the least. A mixture takes the least."""

    HARDWARE = "hardware"
    RECORDED = "recorded"
    SIMULATED = "simulated"


def least_direct(origins: Iterable[Origin]) -> Origin:
    return max(origins, key=list(Origin).index)


def family(name: str) -> str:
    """nonuniformity, for nonuniformity.centre."""
    return name.partition(".")[0]


class _Entry(BaseModel):
    model_config = ConfigDict(populate_by_name=True)


class StatedLimit(_Entry):
    """Bounds are in the measurement's unit, and include those of the class."""

    min: float | None
    max: float | None
    grade: str | None = Field(validation_alias="class", serialization_alias="class")
    area: str | None


class Component(_Entry):
    """`standard` is its contribution in the measurement's unit, and null if nobody stated it."""

    name: str
    standard: float | None
    basis: str


class Uncertainty(_Entry):
    """Unless it is `complete`, these figures leave out the components that were not stated."""

    standard: float | None
    interval: tuple[float, float] | None
    complete: bool
    method: str
    noise_bias: float | None
    components: list[Component]


class Measurement(_Entry):
    name: str
    value: float | None = None
    unit: str
    grade: str | None = Field(default=None, validation_alias="class", serialization_alias="class")
    # Set when the measurement has classes, which tells "below C" from "has none".
    standard: str | None = None
    limit: StatedLimit | None = None
    verdict: Verdict = Verdict.NOT_JUDGED
    # Why the verdict is inconclusive.
    reason: str = ""
    # The probability that the true value is within the limit.
    conformance: float | None = None
    uncertainty: Uncertainty | None = None
    # Why the procedure cannot support a claim to the class that the value falls in.
    withheld: list[str] = Field(default_factory=list)
    details: dict[str, float] = Field(default_factory=dict)
    note: str = ""
    test: str | None = None


class Step(_Entry):
    title: str
    started: datetime
    seconds: float | None = None
    files: list[str] = []


class Outcome(_Entry):
    test: str
    verdict: Verdict = Verdict.INCOMPLETE
    message: str = ""
    steps: list[Step] = []

    @property
    def function(self) -> str:
        return self.test.partition("[")[0]


class Instrument(_Entry):
    driver: str
    address: str
    identity: str


class Certificate(_Entry):
    """What a role's calibration is traceable to, as the rig file states it."""

    number: str | None = None
    issuer: str | None = None
    issued: date | None = None
    due: date | None = None

    def has_lapsed(self, day: date) -> bool:
        """It still holds on its due date."""
        return self.due is not None and self.due < day

    def is_due_soon(self, day: date) -> bool:
        return self.due is not None and 0 <= (self.due - day).days <= _DAYS_OF_NOTICE


class Event(_Entry):
    """A departure from a plain run: "retry", "break", "cool-down" or "operator"."""

    time: datetime
    kind: str
    text: str


class InputFile(_Entry):
    """A file that the run read, and its copy in the evidence."""

    name: str
    copy_at: str
    sha256: str
    understood: list[str] = []


class RigRecord(_Entry):
    name: str
    # Its name without the condition.
    rig: str = ""
    # By the rig's own clock, which on a twin is virtual.
    started: datetime | None = None
    finished: datetime | None = None
    # The bulb or LED head in use, as the rig file names it.
    lamp_id: str | None = None
    origin: Origin
    verdict: Verdict = Verdict.INCOMPLETE
    standard: str
    # The standard's figures that nobody has compared with its text.
    unconfirmed: list[str] = []
    decision_rule: str
    # The lamp level, height and tilt, as the limits file's condition gives them.
    condition: dict[str, str] = {}
    # The measurements that the limits name.
    plan: list[str] = []
    # Its folder of raw data, and the tables there that were finished.
    data: str = ""
    tables: list[str] = []
    # If a worker measured it: the worker's computer and software.
    worker: dict[str, str] = {}
    inputs: dict[str, InputFile] = {}
    instruments: dict[str, Instrument] = {}
    # For each calibrated role; null where the rig file states no certificate.
    certificates: dict[str, Certificate | None] = {}
    # By measurement, in its unit: how far it may move from the baseline.
    drift_limits: dict[str, float] = {}
    events: list[Event] = []
    tests: list[Outcome] = []
    measurements: list[Measurement] = []
    warnings: list[str] = []
    problems: list[str] = []

    @property
    def earned_verdict(self) -> Verdict:
        verdicts = [it.verdict for it in self.measurements] + [it.verdict for it in self.tests]
        return overall(verdicts + [Verdict.COULD_NOT_MEASURE] * bool(self.problems))


class Record(_Entry):
    format_version: int = 1
    # Of the analysis that made its results. The first revision's records may not state it.
    analysis_revision: int = Field(default=FIRST_REVISION, ge=FIRST_REVISION, strict=True)
    id: str = Field(default_factory=lambda: str(uuid4()))
    # The id of the run that this one "resumes", "replays" or "rejudges", under that word.
    derived: dict[str, str] = {}
    verdict: Verdict = Verdict.INCOMPLETE
    origin: Origin
    started: datetime
    finished: datetime | None = None
    software: dict[str, str]
    rigs: list[RigRecord]
