"""Which system the program under test was built for. `make test-windows` runs it under Wine."""

import pytest

from support import PROGRAM

IS_WINDOWS = PROGRAM.suffix == ".exe"


def posix_only(reason):
    return pytest.mark.skipif(IS_WINDOWS, reason=reason)


windows_only = pytest.mark.skipif(not IS_WINDOWS, reason="tests gridsplit.exe; see make test-windows")
needs_mat_files = posix_only("MAT files are left out of gridsplit.exe")
