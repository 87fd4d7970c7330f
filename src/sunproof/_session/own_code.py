"""Finds the topics that a laboratory declares beside its scenarios.

The rig and limits files are checked before pytest collects anything, so the scenario files are
imported here first. That is done only in a folder whose code mentions a topic.
"""

import importlib.util
import os
import re
import sys
import traceback
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from sunproof._config.builtin import builtin_folder
from sunproof._evidence.record import RECORD_NAME
from sunproof.errors import InputError
from sunproof.procedures import Topic

_MENTIONS_A_TOPIC = re.compile(rb"\bTopic\b|TOPIC")
_SCENARIO_FILE = re.compile(r"test_.*\.py|.*_test\.py|conftest\.py")


class OwnCode:
    """The laboratory's modules, for one run. Closing it forgets them, and restores sys.path.

    `given` are the scenario files and folders of the command line, which apply to every rig.
    """

    def __init__(self, given: Iterable[Path] = ()) -> None:
        built_in = builtin_folder("scenarios").resolve()
        self.given = [it.resolve() for it in given if not it.resolve().is_relative_to(built_in)]
        self._known_before = set(sys.modules)
        self._folders: list[Path] = []
        self._added_paths: list[str] = []

    def find(self, named: Sequence[Path]) -> tuple[list[Topic], list[Path]]:
        """Return the topics of the given and the `named` scenarios, and the files of their code.

        Raises InputError if one cannot be imported.
        """
        modules: dict[Path, ModuleType] = {}
        for path in (*self.given, *named):
            if path.is_file() or path in named:
                self._reach(path if path.is_dir() else path.parent)
            for folder, files in _scenarios_with_topics(path):
                self._reach(folder)
                modules |= {file: self._import(file) for file in files}
                modules |= {
                    file: module
                    for file, module in _loaded_from(folder).items()
                    if not _SCENARIO_FILE.fullmatch(file.name)
                }
        values = [value for module in modules.values() for value in vars(module).values()]
        files = [*(path for path in named if path.is_file()), *modules]
        return [it for it in values if isinstance(it, Topic)], list(dict.fromkeys(files))

    def close(self) -> None:
        for folder in self._folders:
            mine = set(map(id, _loaded_from(folder).values()))
            for name in sys.modules.keys() - self._known_before:
                if id(sys.modules[name]) in mine or _file_of(sys.modules[name]).parent == folder:
                    del sys.modules[name]
        for path in self._added_paths:
            with suppress(ValueError):
                sys.path.remove(path)

    def _reach(self, folder: Path) -> None:
        """Let scenarios import the modules beside them, whatever pytest's import mode is."""
        if folder not in self._folders:
            self._folders.append(folder)
        if (root := str(_package_root(folder))) not in sys.path:
            sys.path.append(root)  # last, so that nothing there hides a library
            self._added_paths.append(root)
            importlib.invalidate_caches()

    def _import(self, file: Path) -> ModuleType:
        if module := _loaded_from(file.parent).get(file):
            return module
        try:
            if (root := _package_root(file.parent)) != file.parent:
                dotted = ".".join(file.relative_to(root).with_suffix("").parts)
                return importlib.import_module(dotted)
            # Under a name of its own, since two folders may each have a file of this name.
            name = f"_sunproof_scenario_{zlib.crc32(os.fsencode(file)):x}_{file.stem}"
            spec = importlib.util.spec_from_file_location(name, file)
            assert spec is not None
            assert spec.loader is not None
            module = sys.modules[name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # pytest's skip and sys.exit are no Exception
            raise InputError(_describe(error, file)) from error
        return module


def resolve_scenarios(names: Iterable[str], named_in: Path) -> list[Path]:
    """Find the scenarios that a rig or limits file names. Raises InputError if one is missing."""
    paths = [(named_in.parent / name.replace("\\", "/")).resolve() for name in names]
    for path in paths:
        if not (path.is_dir() or (path.is_file() and path.suffix == ".py")):
            raise InputError(f"{named_in}: scenarios: {path} is not a Python file or a folder")
    return paths


def _scenarios_with_topics(path: Path) -> Iterator[tuple[Path, list[Path]]]:
    """Yield each folder at or under a path whose code mentions a topic, with its scenario files."""
    if path.is_file():
        if path.suffix == ".py" and _mentions_a_topic(path.parent):
            conftest = path.with_name("conftest.py")
            yield path.parent, [*filter(Path.is_file, [conftest]), path]
        return
    for top, folders, names in os.walk(path):
        folder = Path(top)
        is_foreign = "pyvenv.cfg" in names or RECORD_NAME in names
        folders[:] = [] if is_foreign else sorted(it for it in folders if it[0] not in "._")
        files = [folder / name for name in sorted(names) if _SCENARIO_FILE.fullmatch(name)]
        if files and not is_foreign and _mentions_a_topic(folder):
            yield folder, files


def _mentions_a_topic(folder: Path) -> bool:
    for file in folder.glob("*.py"):
        with suppress(OSError):
            if _MENTIONS_A_TOPIC.search(file.read_bytes()):
                return True
    return False


def _package_root(folder: Path) -> Path:
    return next(it for it in (folder, *folder.parents) if not (it / "__init__.py").is_file())


def _file_of(module: object) -> Path:
    return Path(str(getattr(module, "__dict__", {}).get("__file__") or "/"))


def _loaded_from(folder: Path) -> dict[Path, ModuleType]:
    """Return the imported modules of a folder, and of the packages in it, by their files."""
    found: dict[Path, ModuleType] = {}
    for module in list(sys.modules.values()):
        if str(folder) in str(file := _file_of(module)) and file.is_relative_to(folder):
            is_ours = module.__name__.partition(".")[0] in ("sunproof", "__main__")
            if not is_ours and folder in (file.parent, _package_root(file.parent)):
                found.setdefault(file, module)
    return found


def _describe(error: BaseException, file: Path) -> str:
    """Say what went wrong, and at which line of the laboratory's code."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [
        f"{frame.filename}:{frame.lineno}"
        for frame in frames
        if Path(frame.filename).parent == file.parent
    ]
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return f"{lines[-1] if lines else file}: {cause}"
