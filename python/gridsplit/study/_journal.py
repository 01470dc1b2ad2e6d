"""The file that takes each row as it finishes: JSON lines under a header that names the inputs."""

import json
import os
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from gridsplit import _platform
from gridsplit._errors import GridWarning, InputError
from gridsplit.study._hashes import before_devices, before_inverters, inputs_hash, is_version_1_hash
from gridsplit.study._scenarios import Row, Scenario, Study

FORMAT, VERSION = "gridsplit-study", 2
# Of the computations behind a row. Raise it with every release that can give another row for the same inputs.
REVISION = 5
REVISION_OF_UNMARKED_ROWS = 1
REVISIONS_WITHOUT_INVERTERS = (1, 2)
REVISIONS_WITHOUT_DEVICES = (1, 2, 3, 4)


def _refusal(path: Path, cause: str) -> InputError:
    return InputError(f"{path}: {cause}", str(path))


def _object_in(line: bytes) -> Row:
    """Empty for a damaged line."""
    try:
        found = json.loads(line)
    except ValueError:
        return {}
    return found if isinstance(found, dict) else {}


def _parse(path: Path, lines: list[bytes]) -> tuple[Row, dict[int, Row], int]:
    """The header, the rows by their scenarios' numbers, and the count of damaged lines."""
    header, *found = [_object_in(line) for line in lines] or [{}]
    if header.get("format") != FORMAT:
        raise _refusal(path, "is not the results of a study, or is damaged")
    whole = [row for row in found if isinstance(row.get("scenario"), int) and "outcome" in row]
    for row in whole:
        row.setdefault("revision", REVISION_OF_UNMARKED_ROWS)
    return header, {row.pop("scenario"): row for row in whole}, len(found) - len(whole)


def readable_rows(path: Path) -> list[Row]:
    """The rows of any journal, whatever its inputs were, in the scenarios' order."""
    _, rows, damaged_count = _parse(path, path.read_bytes().splitlines())
    if damaged_count:
        warnings.warn(f"{path}: damaged lines are left out: {damaged_count}", GridWarning, stacklevel=2)
    for row in rows.values():
        row.pop("inputs", None)
    return [{"scenario": number, **rows[number]} for number in sorted(rows)]


class Journal:
    """A file that is not of these inputs is refused, and left as it is.

    `is_trusted` accepts one of version 1 whatever its hash. With `on_failure`, a failed write is reported to it, and
    later rows are kept in memory alone.
    """

    def __init__(
        self,
        path: Path,
        study: Study,
        scenarios: Sequence[Scenario],
        is_trusted: bool = False,
        on_failure: Callable[[InputError], None] | None = None,
    ) -> None:
        self.rows: dict[int, Row] = {}
        self._path = path
        self._on_failure = on_failure
        self._has_failed = False
        self._inputs = inputs_hash(study, scenarios)
        self._row_marks: Row = {}
        self._file = path.open("a+b")
        try:
            self._resume(study, scenarios, is_trusted)
        except BaseException:
            self._file.close()
            raise

    def _resume(self, study: Study, scenarios: Sequence[Scenario], is_trusted: bool) -> None:
        if not _platform.try_lock_file(self._file.fileno()):
            raise _refusal(self._path, "another study is writing to it")
        self._file.seek(0)
        *lines, torn = self._file.read().split(b"\n")
        opening = json.dumps({"format": FORMAT}).encode()[:-1]
        if not lines and opening.startswith(torn[: len(opening)]):
            self._file.truncate(0)
            self._append({"format": FORMAT, "version": VERSION, "inputs": self._inputs})
            return
        header, self.rows, damaged_count = _parse(self._path, lines)
        if header.get("version") not in range(1, VERSION + 1):
            raise _refusal(self._path, "needs a later gridsplit")
        if damaged_count:
            raise _refusal(self._path, "is damaged; --export gives the rows that can be read")
        self._check_inputs(header, study, scenarios, is_trusted)
        self._warn_of_other_revisions()
        if torn:  # A kill has cut the last row short.
            self._file.truncate(self._file.tell() - len(torn))

    def _check_inputs(self, header: Row, study: Study, scenarios: Sequence[Scenario], is_trusted: bool) -> None:
        hashes = [row.pop("inputs") for row in self.rows.values() if "inputs" in row]
        if header["version"] == 1:
            self._row_marks = {"inputs": self._inputs}  # Its header cannot tell all inputs apart, so new rows do.
        else:
            hashes.append(header.get("inputs"))
        advice = "name another place for these results; --export gives its rows"
        studies = [study]
        has_old_rows = any(row["revision"] in REVISIONS_WITHOUT_INVERTERS for row in self.rows.values())
        if has_old_rows and (old_study := before_inverters(study)):
            studies.append(old_study)
        if study.secure and any(row["revision"] in REVISIONS_WITHOUT_DEVICES for row in self.rows.values()):
            studies += [before_devices(one) for one in studies]
        known = [self._inputs, *(inputs_hash(other, scenarios) for other in studies[1:])]
        if any(found not in known for found in hashes) or not all(1 <= n <= len(scenarios) for n in self.rows):
            raise _refusal(self._path, f"holds the results of other inputs; {advice}")
        if not (
            hashes or is_trusted or any(is_version_1_hash(header.get("inputs"), one, scenarios) for one in studies)
        ):
            raise _refusal(
                self._path,
                "holds the results of other inputs, or of files that the earlier gridsplit read differently. If the "
                f"files and options are the same, go on with --trust-journal (trust_journal=True). If not, {advice}",
            )

    def _warn_of_other_revisions(self) -> None:
        if count := sum(row["revision"] != REVISION for row in self.rows.values()):
            warnings.warn(
                f"{self._path}: {count} of its rows are from another version of gridsplit, whose results may differ. "
                f"They are kept, and their `revision` is not {REVISION}. To compute them again, start a new journal",
                GridWarning,
                stacklevel=5,
            )

    def _append(self, fields: Row) -> None:
        self._file.write(json.dumps(fields).encode() + b"\n")
        self._file.flush()

    @contextmanager
    def _reporting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if self._on_failure is None:
                raise
            if not self._has_failed:
                self._on_failure(_refusal(self._path, f"cannot write: {error.strerror}"))
            self._has_failed = True

    def add(self, number: int, row: Row) -> None:
        self.rows[number] = row | {"revision": REVISION}
        if not self._has_failed:
            with self._reporting_failure():
                self._append({"scenario": number, **self.rows[number], **self._row_marks})

    def close(self) -> None:
        with self._reporting_failure(), self._file:
            os.fsync(self._file.fileno())
