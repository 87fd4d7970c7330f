"""The folder that all accounts of a computer share, for locks and the lamps' cooling times."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

# In Windows' security descriptor language: the system and administrators have full control, and
# every account that has logged on may modify the folder and whatever is made in it.
_WINDOWS_RIGHTS = "D:(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)(A;OICI;0x1301bf;;;AU)"


def shared_folder() -> Path:
    """Return the folder, which is made if need be so that any account can write in it."""
    folder = Path(os.environ.get("SUNPROOF_SHARED") or _default())
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            _make_for_everyone(folder)
    return folder


def _default() -> Path:
    """Return the shared folder's default location.

    This is not the temporary folder that the environment names, since each account may have its
    own.
    """
    if sys.platform == "win32":
        return Path(os.environ.get("PROGRAMDATA") or r"C:\ProgramData", "sunproof")
    return Path("/tmp/sunproof")


if sys.platform == "win32":
    from ctypes import wintypes

    class _SecurityAttributes(ctypes.Structure):
        _fields_ = (
            ("length", wintypes.DWORD),
            ("descriptor", wintypes.LPVOID),
            ("inherit_handle", wintypes.BOOL),
        )

    def _make_for_everyone(folder: Path) -> None:
        """Create the folder with rights that let every account write in it.

        With ProgramData's own rights, one account could only read what another made there.
        """
        security = ctypes.WinDLL("advapi32", use_last_error=True)
        kernel = ctypes.WinDLL("kernel32", use_last_error=True)
        descriptor = wintypes.LPVOID()
        if not security.ConvertStringSecurityDescriptorToSecurityDescriptorW(
            _WINDOWS_RIGHTS, 1, ctypes.byref(descriptor), None
        ):
            raise ctypes.WinError(ctypes.get_last_error())
        try:
            attributes = _SecurityAttributes(ctypes.sizeof(_SecurityAttributes), descriptor, False)
            if not kernel.CreateDirectoryW(str(folder), ctypes.byref(attributes)):
                raise ctypes.WinError(ctypes.get_last_error())
        finally:
            kernel.LocalFree(descriptor)

else:

    def _make_for_everyone(folder: Path) -> None:
        folder.mkdir()
        with suppress(OSError):
            folder.chmod(0o777)
