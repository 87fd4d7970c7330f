"""sunproof doctor: is each instrument there, the right one, calibrated and content?"""

import json
from dataclasses import asdict, dataclass, field
from datetime import date

import click

from sunproof._evidence import summary
from sunproof._evidence.record import Certificate, Origin
from sunproof._rig.binding import Binding
from sunproof._rig.rig import Rig
from sunproof._session.plan import load_whole_rig
from sunproof.errors import InstrumentError, WrongInstrumentError


@dataclass
class _Findings:
    identity: str | None = None
    problems: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


@click.command()
@click.argument("name", required=False, metavar="[RIG]")
@click.option("--rig", "option", metavar="RIG", help="The same as RIG. Default: rig.toml.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def doctor(name: str | None, option: str | None, as_json: bool) -> int:
    """Check each instrument of a rig, without lighting, moving or setting anything.

    Exit status: 0 if all is well, 3 if an instrument cannot be used, 1 for any other problem.
    """
    name = name or option or "rig.toml"
    rig = Rig(load_whole_rig(name))
    found = {}
    try:
        rig.lock("sunproof doctor")
        for role, binding in rig.file.bindings.items():
            found[role] = _examine(rig, binding)
            if not as_json:
                _show(binding, found[role])
    except InstrumentError as error:
        click.echo(f"Error: {error}", err=True)
        return 3
    finally:
        rig.release()
    status = (
        3
        if any(it.identity is None for it in found.values())
        else int(any(it.problems for it in found.values()))
    )
    has_twin = any("SIMULATED" in (it.identity or "") for it in found.values())
    origin = Origin.SIMULATED if has_twin else rig.file.origin
    if as_json:
        click.echo(
            json.dumps({"origin": origin, "roles": {k: asdict(v) for k, v in found.items()}})
        )
    else:
        verdict = (
            f"{sum(bool(it.problems) for it in found.values())} of {len(found)} roles need mending"
            if status
            else "nothing to mend"
        )
        click.secho(
            f"sunproof: {verdict} ({summary.origin_label(origin)})",
            fg="red" if status else None,
        )
    return status


def _examine(rig: Rig, binding: Binding) -> _Findings:
    found, role = _Findings(), binding.role
    if binding.is_manual:
        return _Findings("an operator", remarks=["a run will need a terminal"])
    try:
        driver, identity = binding.connect(rig.wiring)
        errors = driver.with_retries(driver.queued_errors)
    except WrongInstrumentError as error:
        found.problems.append(f"{error}; correct the address, driver or serial of roles.{role}")
    except InstrumentError as error:
        found.problems.append(str(error))
    else:
        found.identity = identity
        found.problems += [f"it reports {it}; mend the cause, and check again" for it in errors]
        if binding.table.serial is None and rig.file.certificates.get(role):
            found.remarks.append(f"state roles.{role}.serial, so that a swap would be noticed")
    if role in rig.file.certificates:
        _check_date(role, rig.file.certificates[role], rig.clock.now().date(), found)
    return found


def _check_date(role: str, certificate: Certificate | None, today: date, found: _Findings) -> None:
    if not (certificate and certificate.due):
        found.remarks.append(f"no calibration date; a final report needs certificates.{role}.due")
    elif certificate.has_lapsed(today):
        found.problems.append(
            f"its calibration lapsed on {certificate.due}; renew it, and update certificates.{role}"
        )
    elif certificate.is_due_soon(today):
        found.remarks.append(f"its calibration is due on {certificate.due}")


def _show(binding: Binding, found: _Findings) -> None:
    click.echo(f"{binding.role} ({binding.table.driver}): {found.identity or 'not usable'}")
    for lines, colour in ((found.problems, "red"), (found.remarks, "yellow")):
        for line in lines:
            click.secho(f"  {line}", fg=colour)
