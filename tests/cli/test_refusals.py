"""A command that refuses, or finds the disk full, leaves everything as it was."""

import shlex
import shutil
from contextlib import contextmanager, nullcontext
from pathlib import Path

import numpy as np
import pytest

from sunproof._cli.main import main

EXAMPLES = Path(__file__).parents[2] / "examples"
DESIGN = "design spectra.csv --device=cell.csv --sensors=4 --training=20"
VALIDATE = "validate --only=Colarossi --jobs=1"
BAD_INPUT = [
    "report runs/a --nonsense",
    "report runs/a --final --details=taken",
    "report runs/a --out=new/deep --details=nowhere",
    "report runs/a --out=runs/a/data/new",
    "report runs/a --out=taken",
    "report empty --out=new",
    "verify runs/a --key=taken",
    "verify empty",
    "history runs --rig=nobody",
    "history runs --pin=nothing",
    "history runs --compare=a --against=nothing",
    "history runs --pin=a --max-age=3",
    "history runs --pin=a --html=runs/a/report.html",
    "history runs --html=runs/baselines.json",
    "history runs/a --pin=latest",
    "history damaged --unpin",
    "history empty",
    "check map map.csv --plot=taken",
    "check map map.csv --plot=runs/a/new.png",
    "check map taken --plot=new/map.png",
    "check map map.csv --plot=new/map.png --pitch=3",
    "init project",
    "init runs/a/new",
    "init new --kind=nonsense",
    "keygen half",
    "keygen runs/a/lab",
    "twin twin:xenon --write-rig=taken",
    "twin taken --write-rig=new/rig.toml",
    f"{DESIGN} --out=taken",
    f"{DESIGN} --out=runs/a/set.json",
    f"{DESIGN} --out=new/set.json --noise=3m",
    f"{VALIDATE} --out=project",
    f"{VALIDATE} --out=runs/a/new",
    "validate --out=new --only=nonsense",
    "doctor taken",
]
NOT_WRITTEN = [
    "report runs/a --out=half",
    "history runs --pin=a --html=taken/page.html",
    "init taken/new",
]
ON_A_FULL_DISK = [
    "report runs/a",
    "history runs --pin=a",
    "check map map.csv --plot=new/map.png",
    "init new/deep",
    "keygen new/lab",
    "twin twin:xenon --write-rig=new/rig.toml",
    f"{DESIGN} --out=new/set.json",
    VALIDATE,
]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    nm, slopes = np.arange(300, 1101, 20), np.random.default_rng(0).normal(0, 1e-3, 60)
    spectra = np.column_stack([nm, np.exp(np.outer(nm - 700, slopes))])
    np.savetxt(folder / "spectra.csv", spectra, delimiter=",")
    np.savetxt(folder / "map.csv", 1000 + np.arange(64).reshape(8, 8) / 7, delimiter=",")
    files = {
        "cell.csv": "nm,SR (A/W)\n" + "".join(f"{it},{it / 2000}\n" for it in nm),
        "rig.toml": 'recorded.map = { file = "map.csv", unit = "W/m2" }',
        "limits.toml": 'nonuniformity.max = "20 %"',
        "damaged/baselines.json": "{",
    }
    files |= dict.fromkeys(("taken", "half.pub", "half/results.csv", "project/twin.toml"), "?")
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    (folder / "empty").mkdir()
    named = {"rig": "rig.toml", "limits": "limits.toml", "out": "runs/a"}
    with pytest.raises(SystemExit, match="0"):
        main(["run", *(f"--{flag}={folder / name}" for flag, name in named.items())])
    shutil.copytree(folder / "runs/a", folder / "damaged/a")
    return folder


@pytest.fixture
def here(original, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(original, tmp_path / "here"))


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@contextmanager
def full_disk():
    resource = pytest.importorskip("resource", reason="needs a limit on the size of files")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.usefixtures("here")
@pytest.mark.parametrize("line", [*BAD_INPUT, *NOT_WRITTEN, *ON_A_FULL_DISK])
def test_a_refusal_changes_nothing(cli, line):
    before = snapshot()
    with full_disk() if line in ON_A_FULL_DISK else nullcontext():
        result = cli(*shlex.split(line))
    status = 4 if line in BAD_INPUT else 3
    assert (result.status, result.out, result.err.count("Error: ")) == (status, "", 1), result.err
    assert snapshot() == before


@pytest.mark.usefixtures("here")
def test_clutter_is_mentioned_and_breaks_no_seal(cli):
    Path("runs/a/data/.DS_Store").touch()
    said = cli("verify", "runs/a")
    assert (said.status, "data/.DS_Store (left by a file manager" in said.out) == (0, True)
    assert cli("verify", "runs/a", "--json").json["clutter"] == ["data/.DS_Store"]
    assert cli("history", "runs", "--strict").status == 0
