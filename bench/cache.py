"""Keeps costly results in build/bench-cache, each under a digest of all that it depends on."""

import json
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path
from uuid import uuid4

from bench.program import BUILD, Result

CACHE = BUILD / "bench-cache"


@cache
def digest_of_file(file: Path) -> str:
    return sha256(file.read_bytes()).hexdigest()


def save(file: Path, text: str) -> None:
    """Whole or not at all, as jobs run side by side and may be interrupted."""
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f"{uuid4().hex}.part")
    draft.write_text(text)
    draft.replace(file)


def cached(kind: str, key: object, compute: Callable[[], Result]) -> Result:
    """The key and the result must be JSON's own types, so a tuple comes back as a list."""
    file = CACHE / kind / f"{sha256(json.dumps(key, sort_keys=True).encode()).hexdigest()}.json"
    if not file.is_file():
        save(file, json.dumps(compute()))
    result: Result = json.loads(file.read_text())
    return result
