"""Locks hold between the accounts of one computer."""

import ctypes
import os
import sys
import tempfile
from pathlib import Path
from uuid import uuid4

import pytest

from sunproof._rig.shared import RigLock, shared_file
from sunproof._rig.shared_folder import shared_folder
from sunproof.errors import InstrumentError

LOCK = """
import os, sys
from sunproof._rig.shared import RigLock
from sunproof.errors import InstrumentError
RigLock([sys.argv[1] + " to load what locking needs"], "a test", 0).release()
if len(sys.argv) > 2:
    os.setuid(int(sys.argv[2]))
try:
    RigLock([sys.argv[1]], "the other account", 0).release()
    print("got it")
except InstrumentError as error:
    print(error)
"""


def test_the_folder_is_not_an_accounts_own(spawn, tmp_path, monkeypatch):
    monkeypatch.delenv("SUNPROOF_SHARED")
    address = f"test:{uuid4()}"
    lock = RigLock([address], "the night's run", 0)
    own = dict.fromkeys(("TMPDIR", "TEMP", "TMP", "HOME", "USERPROFILE"), str(tmp_path))
    said = spawn("-c", LOCK, address, env=os.environ | own).communicate()[0]
    lock.release()
    for name in (address, f"{address} to load what locking needs"):
        for suffix in ("lock", "holder"):
            shared_file(name, suffix).unlink(missing_ok=True)
    assert "(the night's run)" in said


@pytest.mark.skipif(
    sys.platform == "win32" or os.geteuid() != 0,
    reason="only root can become another account, and Wine has just one",
)
def test_another_account_is_kept_out_and_then_gets_its_turn(spawn, monkeypatch):
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        Path(name).chmod(0o755)
        monkeypatch.setenv("SUNPROOF_SHARED", f"{name}/shared")
        lock = RigLock(["COM3"], "the night's run", 0)
        assert "(the night's run)" in spawn("-c", LOCK, "COM3", 65534).communicate()[0]
        lock.release()
        assert spawn("-c", LOCK, "COM3", 65534).communicate()[0] == "got it\n"
        assert "the other account" in shared_file("COM3", "holder").read_text(encoding="utf-8")


@pytest.mark.skipif(sys.platform != "win32", reason="reads Windows' access rights")
def test_every_account_may_modify_the_folder():
    security, descriptor = ctypes.WinDLL("advapi32"), ctypes.create_string_buffer(4096)
    rights, text, size = 4, ctypes.c_wchar_p(), ctypes.c_ulong()  # 4 asks for the access list
    assert security.GetFileSecurityW(
        str(shared_folder()), rights, descriptor, len(descriptor), ctypes.byref(size)
    )
    assert security.ConvertSecurityDescriptorToStringSecurityDescriptorW(
        descriptor, 1, rights, ctypes.byref(text), None
    )
    if hasattr(ctypes.WinDLL("ntdll"), "wine_get_version") and ";AU)" not in text.value:
        pytest.skip("Wine keeps only what Unix permissions can say of an access list")
    assert "(A;OICI;0x1301bf;;;AU)" in text.value


@pytest.mark.parametrize("spelling", ["com12", r"\\.\COM12", "ASRL12::INSTR", "ASRLCOM12::INSTR"])
def test_a_port_is_locked_however_it_is_spelt(spelling):
    lock = RigLock(["COM12"], "a test", 0)
    with pytest.raises(InstrumentError, match="in use by"):
        RigLock([spelling], "another", 0)
    lock.release()
