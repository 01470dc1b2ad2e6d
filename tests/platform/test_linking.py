"""What the built files ask of the system."""

import re
import subprocess

import pytest
from support import PROGRAM, ROOT
from support.systems import posix_only, windows_only


def output_of(*command):
    return subprocess.check_output(command, text=True)


@posix_only("Windows has no fork")
@pytest.mark.parametrize("pattern", ["libgridsplit.a", "gridsplit", "python/gridsplit/_core.*.so"])
def test_nothing_calls_fork(pattern):
    (file,) = PROGRAM.parent.glob(pattern)
    table = () if file.suffix == ".a" else ("--dynamic",)
    called = set(re.findall(r" U (\w+)", output_of("nm", "--undefined-only", *table, file)))
    assert "posix_spawn" in called
    assert not called & {"fork", "vfork", "_Fork", "forkpty", "daemon", "popen", "system"}


@posix_only("gridsplit.exe has no shared libraries")
def test_the_program_starts_without_loading_libmatio():
    libraries = output_of("ldd", PROGRAM)
    assert "libklu" in libraries
    assert not re.search("matio|hdf5", libraries)


@windows_only
def test_the_program_needs_only_the_libraries_of_windows():
    headers = output_of("x86_64-w64-mingw32-objdump", "-p", ROOT / "build/windows/gridsplit.exe")
    assert set(re.findall(r"dll name: (\S+)", headers.lower())) == {"kernel32.dll", "msvcrt.dll", "shell32.dll"}
