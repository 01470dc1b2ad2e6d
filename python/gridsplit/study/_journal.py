"""The file that takes each row as it finishes: JSON lines under a header that names the inputs."""

import hashlib
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gridsplit import _platform
from gridsplit._errors import InputError
from gridsplit.study._scenarios import Row, Scenario, Study

FORMAT, VERSION = "gridsplit-study", 1
# They say where the inputs lay, not what they are.
PLACE_FIELDS = {"line", "warnings", "assumptions"}


def _plain(value: Any) -> Any:
    """A record without the fields at their defaults, so that a later release's new fields change no hash."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if not hasattr(value, "to_dict"):
        return {name: field for name, field in vars(value).items() if field not in ("", None)}
    defaults = type(value)().to_dict()
    fields = value.to_dict()
    return {
        name: fields[name]
        for name in fields.keys() - PLACE_FIELDS - {"name"}
        if not _same(fields[name], defaults[name])
    }


def _same(value: Any, default: Any) -> bool:
    return isinstance(value, int | float | str) and value == default


def inputs_hash(study: Study, scenarios: Sequence[Scenario]) -> str:
    return hashlib.sha256(json.dumps([study, list(scenarios)], default=_plain, sort_keys=True).encode()).hexdigest()


class Journal:
    def __init__(self, path: Path, inputs: str) -> None:
        self.rows: dict[int, Row] = {}
        self._path = path
        self._file = path.open("a+b")
        try:
            self._resume({"format": FORMAT, "version": VERSION, "inputs": inputs})
        except BaseException:
            self._file.close()
            raise

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self._path}: {cause}", str(self._path))

    def _resume(self, header: Row) -> None:
        if not _platform.try_lock_file(self._file.fileno()):
            raise self._refusal("another study is writing to it")
        self._file.seek(0)
        *lines, torn = self._file.read().split(b"\n")
        if not lines and json.dumps(header).encode().startswith(torn):
            self._file.truncate(0)
            self._append(header)
            return
        try:
            found, *rows = map(json.loads, lines)
            is_ours = found["format"] == FORMAT
            self.rows = {row.pop("scenario"): row for row in rows}
        except (ValueError, KeyError, TypeError, AttributeError):
            is_ours = False
        if not is_ours:
            raise self._refusal("is not the results of a study, or is damaged")
        if found.get("version") != VERSION:
            raise self._refusal("needs a later gridsplit")
        if found.get("inputs") != header["inputs"]:
            raise self._refusal("holds the results of other inputs; name another file, or delete this one")
        self._file.truncate(self._file.tell() - len(torn))  # A kill may have cut the last row short.

    def _append(self, fields: Row) -> None:
        self._file.write(json.dumps(fields).encode() + b"\n")
        self._file.flush()

    def add(self, number: int, row: Row) -> None:
        self._append({"scenario": number, **row})
        self.rows[number] = row

    def close(self) -> None:
        os.fsync(self._file.fileno())
        self._file.close()
