"""Hashes of a study's inputs, by which a journal is known to be theirs."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from gridsplit import _core
from gridsplit.study._scenarios import Scenario, Study

# They say where the inputs lay, not what they are.
PLACE_FIELDS = {"name", "line", "warnings", "assumptions"}
# A unit's mark acts only through the typical dynamics, whose records are hashed.
UNHASHED_FIELDS = PLACE_FIELDS | {"inverter"}
# They count only where a grid has some, and its scenarios are secured.
DEVICE_FIELDS = ("switched_shunts", "tap_changers")

# All that a journal of version 1 has hashed. The readers fill in more.
FIELDS_OF_VERSION_1 = {
    "Grid": "base_mva branches buses dc_links frequency_hz is_plain_graph units",
    "Bus": (
        "area base_kv is_star_point kind load_mvar load_mw number shunt_mvar shunt_mw va_deg vm_max_pu vm_min_pu "
        "vm_pu zone"
    ),
    "Unit": (
        "base_mva bus_index id in_service max_mvar max_mw min_mvar min_mw output_mvar output_mw source_reactance_pu "
        "source_resistance_pu vm_setpoint_pu"
    ),
    "Branch": (
        "angle_max_deg angle_min_deg charging_pu circuit emergency_rating_mva from_index from_shunt_mvar "
        "from_shunt_mw in_service kind rating_mva reactance_pu record resistance_pu shift_deg short_term_rating_mva "
        "tap_ratio to_index to_shunt_mvar to_shunt_mw winding"
    ),
    "DcLink": "from_end in_service to_end",
    "Converter": "bus_index injection_mvar injection_mw max_mvar min_mvar vm_setpoint_pu",
    "Dynamics": "records",
    "ModelRecord": "base_mva bus model parameters reactance_pu unit",
}


@cache
def _defaults(record_type: Any) -> dict[str, Any]:
    return dict(record_type().to_dict())


def _is_default(value: Any, default: Any) -> bool:
    return isinstance(value, int | float | str) and value == default


def _given_fields(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: field for name, field in settings.items() if field not in ("", None)}


def _hash(settings: Mapping[str, Any], scenarios: Sequence[Scenario], only: Mapping[str, str] | None = None) -> str:
    def plain(value: Any) -> Any:
        """A record without the fields at their defaults, so that a new field counts only where it is used."""
        if hasattr(value, "tolist"):
            return value.tolist()
        if not hasattr(value, "to_dict"):
            return _given_fields(vars(value))
        record_type: Any = type(value)
        fields, defaults = value.to_dict(), _defaults(record_type)
        names = only[record_type.__name__].split() if only else fields.keys() - UNHASHED_FIELDS
        unused = {name for name in DEVICE_FIELDS if not (settings.get("secure") and fields.get(name))}
        return {name: fields[name] for name in {*names} - unused if not _is_default(fields[name], defaults[name])}

    text = json.dumps([_given_fields(settings), list(scenarios)], default=plain, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def _settings(study: Study) -> dict[str, Any]:
    """Each in one type, so that 20 and 20.0 are the same input."""
    return vars(study) | {
        "until_s": float(study.until_s),
        "secure": bool(study.secure),
        "stand_ins": bool(study.stand_ins),
        # The default is left out, as it is in the journals from before there were relays.
        "protection": None if study.protection == "typical" else study.protection,
    }


def before_inverters(study: Study) -> Study | None:
    """A study with typical dynamics, as it was while those had no inverter plants."""
    if study.dynamics is None or study.dynamics.name != "typical":
        return None
    if _hash({"dynamics": study.dynamics}, []) != _hash({"dynamics": _core.typical_dynamics(study.grid)}, []):
        return None
    return replace(study, dynamics=_core.typical_machines_only(study.grid))


def before_devices(study: Study) -> Study:
    """A study as it was while grids had no switched shunts and tap changers."""
    fields = {name: value for name, value in study.grid.to_dict().items() if name not in DEVICE_FIELDS}
    return replace(study, grid=_core.Grid(**fields))


def inputs_hash(study: Study, scenarios: Sequence[Scenario]) -> str:
    return _hash(_settings(study), scenarios)


def is_version_1_hash(found: object, study: Study, scenarios: Sequence[Scenario]) -> bool:
    """Version 1 hashed the settings in whatever types they were given."""
    if study.protection != "typical":
        return False
    settings = _settings(study)
    spellings = [settings, vars(study) | {"protection": None}]
    if settings["until_s"].is_integer():
        spellings.append(settings | {"until_s": int(settings["until_s"])})
    return any(found == _hash(spelling, scenarios, FIELDS_OF_VERSION_1) for spelling in spellings)
