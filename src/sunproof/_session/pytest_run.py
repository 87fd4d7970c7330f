"""Running the installed scenarios under pytest."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from sunproof._config.builtin import builtin_folder


class _Quiet:
    """Hides pytest's dots, which would be noise between the steps that show the progress."""

    def pytest_report_teststatus(self, report: object) -> tuple[str, str, str] | None:
        if getattr(report, "when", None) != "call" and getattr(report, "passed", True):
            return None
        outcome = str(getattr(report, "outcome", ""))
        return outcome, "", outcome.upper()


def run_scenarios(folder: Path, arguments: Iterable[str]) -> int:
    """Run the built-in scenarios into a folder, with more arguments for pytest."""
    import pytest

    scenarios = builtin_folder("scenarios")
    settings = [f"--config-file={scenarios / 'pytest.ini'}", f"--rootdir={scenarios}"]
    settings += ["--import-mode=importlib", "-p", "no:cacheprovider", "-q", "-rN", "--tb=short"]
    everything = [str(scenarios), *settings, f"--sunproof-out={folder}", *arguments]
    return int(pytest.main(everything, plugins=[_Quiet()]))


def run_with_evidence(out: Path | None, options: dict[str, object], more: Sequence[str]) -> int:
    """Run with every output in one folder. `options` are the plugin's, without their prefix."""
    from sunproof._evidence.folder import default_folder, require_writable, writing

    folder = (out or default_folder(Path())).absolute()
    allure = folder / "allure-results"
    require_writable(folder)
    arguments = [f"--sunproof-{name}={it}" for name, it in options.items() if it is not None]
    arguments += [f"--junitxml={folder / 'junit.xml'}", f"--alluredir={allure}"]
    absent = [path for path in (allure, *allure.parents) if not path.exists()]
    try:
        if folder.exists() or not options.get("resume"):
            with writing(allure):  # Allure would do it, and fail with a traceback
                allure.mkdir(exist_ok=True)
        return run_scenarios(folder, [*arguments, *more])
    finally:
        for path in absent:  # they are still empty if the run was refused
            with suppress(OSError):
                path.rmdir()
