"""Stands in for exec on Windows, where one process cannot become another."""

import ctypes
import signal
import subprocess
import sys

# This is the class JobObjectExtendedLimitInformation, its size, and where its flags lie.
_LIMITS, _FLAGS_OFFSET = 9, 16
_LIMITS_BYTES = 144 if ctypes.sizeof(ctypes.c_void_p) == 8 else 112
_KILL_ON_JOB_CLOSE, _SILENT_BREAKAWAY_OK = 0x2000, 0x1000
_SET_QUOTA_AND_TERMINATE = 0x0101


def _end_with_this_process(pid: int) -> None:
    """Puts a process in a job, which Windows ends when our handle to it closes.

    Its own children stay out of the job, since a program's children outlive it on other systems.
    """
    if sys.platform == "win32":
        kernel, handle = ctypes.WinDLL("kernel32"), ctypes.c_void_p
        kernel.CreateJobObjectW.restype = kernel.OpenProcess.restype = handle
        job = handle(kernel.CreateJobObjectW(None, None))
        limits = (ctypes.c_uint32 * (_LIMITS_BYTES // 4))()
        limits[_FLAGS_OFFSET // 4] = _KILL_ON_JOB_CLOSE | _SILENT_BREAKAWAY_OK
        kernel.SetInformationJobObject(job, _LIMITS, limits, _LIMITS_BYTES)
        process = handle(kernel.OpenProcess(_SET_QUOTA_AND_TERMINATE, False, pid))
        kernel.AssignProcessToJobObject(job, process)


def run_as_child(command: list[str], environment: dict[str, str]) -> int:
    """Runs a program that ends if we are terminated, and returns its status for sys.exit."""
    for name in ("SIGINT", "SIGBREAK"):  # The console gives both to the child too.
        signal.signal(getattr(signal, name), lambda *_: None)
    program = subprocess.Popen(command, env=environment)
    _end_with_this_process(program.pid)
    return ctypes.c_int32(program.wait()).value  # That of Ctrl-C is too large for a C long.
