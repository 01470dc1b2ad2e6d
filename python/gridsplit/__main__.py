"""Hands over to the command line, which is a program of its own inside the package."""

import sys
from pathlib import Path

from gridsplit import _platform


def main() -> None:
    _platform.hand_over_to(Path(__file__).with_name(_platform.program_file), sys.argv[1:])


if __name__ == "__main__":
    main()
