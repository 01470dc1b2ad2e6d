"""What differs between systems. src/platform/files.hpp and process.hpp describe the functions."""

from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

program_file: str

def hand_over_to(program: Path, arguments: Sequence[str], /) -> NoReturn: ...
def try_lock_file(descriptor: int, /) -> bool: ...
