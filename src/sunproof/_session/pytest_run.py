"""Running the installed scenarios under pytest."""

from collections.abc import Iterable, Sequence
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
    from sunproof._evidence.folder import default_folder, require_writable

    folder = (out or default_folder(Path())).absolute()
    require_writable(folder)
    arguments = [f"--sunproof-{name}={it}" for name, it in options.items() if it is not None]
    arguments += [f"--junitxml={folder / 'junit.xml'}", f"--alluredir={folder / 'allure-results'}"]
    return run_scenarios(folder, [*arguments, *more])
