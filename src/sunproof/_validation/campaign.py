"""The whole validation: select, run, and compare with the targets."""

from collections.abc import Callable
from datetime import UTC, datetime
from importlib.metadata import version
from itertools import islice
from typing import Any, TypeVar

from sunproof._evidence.record import Verdict
from sunproof._session.run import software
from sunproof.errors import InputError

from . import catalogue, foreign
from .answers import compare
from .calculated import CALCULATED
from .coverage import counted, sample_of, tasks_of
from .coverage_targets import coverage_targets
from .disturbances import disturbance_trial
from .foreign.sample import Generator
from .pool import run_tasks
from .published import PUBLISHED
from .results import RULES, Validation
from .running import sessions_of
from .targets import by_rule, targets
from .trials import Trial, blind_spot_trial, fault_trial, healthy_trial

_SAMPLES_PER_SEED = 40
_FOREIGN = "foreign data"

_Result = TypeVar("_Result")
_Listed = TypeVar("_Listed", catalogue.Fault, catalogue.Disturbance, catalogue.BlindSpot)


class Campaign:
    def __init__(self, only: str | None, seeds: int) -> None:
        self._only, self._seeds = only, seeds
        self._sources = {k: it for k, it in (PUBLISHED | CALCULATED).items() if self._wants(k)}
        self._faults = self._select(catalogue.faults())
        self._disturbances = self._select(catalogue.disturbances())
        self._blind_spots = self._select(catalogue.blind_spots())
        self._generators = [it for it in foreign.generators() if self._wants_some_of(it)]
        on_twins = self._faults or self._disturbances or self._blind_spots
        if not (self._sources or on_twins or self._generators):
            raise InputError(
                f"--only: no fault, check, twin or source has '{only}' in its name, nor any "
                "generator or figure; try ripple, jsc, twin:rooftop, foreign or Colarossi"
            )

    def run(self, jobs: int, progress: Callable[[int, int], None]) -> Validation:
        """Run the whole validation. `progress` is told how many runs are done, and of how many."""
        started = datetime.now(UTC)
        answers = [answer for source in self._sources.items() for answer in compare(*source)]
        faults = [fault_trial(it, self._seeds) for it in self._faults]
        checks = {it.check.name: it.check for it in self._faults}
        healthy = [healthy_trial(it, self._seeds) for it in checks.values()]
        disturbances = [disturbance_trial(it) for it in self._disturbances]
        blind_spots = [blind_spot_trial(it) for it in self._blind_spots]
        trials: list[Trial[Any]] = [*faults, *healthy, *disturbances, *blind_spots]
        cases = [case for trial in trials for case in trial.cases]
        samples = _SAMPLES_PER_SEED * self._seeds
        of_generators = [task for it in self._generators for task in tasks_of(it, samples)]
        results = run_tasks([*sessions_of(cases), *of_generators], jobs, progress)
        readings, findings = iter(results), results[len(cases) :]

        def scored(group: list[Trial[_Result]]) -> list[_Result]:
            return [it.score(list(islice(readings, len(it.cases)))) for it in group]

        of_faults, of_healthy = scored(faults), scored(healthy)
        of_instruments = [result for results in scored(disturbances) for result in results]
        of_blind_spots = scored(blind_spots)
        found = list(targets(answers, of_faults, of_healthy, of_instruments, of_blind_spots))
        coverage = [
            figure
            for generator in self._generators
            for figure in counted(generator, findings)
            if self._wants(_FOREIGN, generator.name, figure.measurement)
        ]
        found += coverage_targets(coverage)
        return Validation(
            verdict=Verdict.PASS if all(it.met for it in found) else Verdict.FAIL,
            only=self._only,
            seeds=self._seeds,
            started=started,
            finished=datetime.now(UTC),
            software=software() | {"colour-science": version("colour-science")},
            targets=found,
            known_answers=answers,
            faults=of_faults,
            healthy=of_healthy,
            instrument_faults=of_instruments,
            blind_spots=of_blind_spots,
            decision_rules=[by_rule(rule, of_faults, of_healthy) for rule in RULES if of_faults],
            coverage=coverage,
        )

    def _select(self, listed: list[_Listed]) -> list[_Listed]:
        return [it for it in listed if self._wants(it.name, it.check.name, it.check.healthy.base)]

    def _wants_some_of(self, generator: Generator) -> bool:
        return self._wants(_FOREIGN, generator.name) or self._wants(*sample_of(generator, 0).truth)

    def _wants(self, *names: str) -> bool:
        return any((self._only or "").casefold() in name.casefold() for name in names)
