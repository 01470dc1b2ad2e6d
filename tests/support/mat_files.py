"""Saves a case as MAT files of each kind. As a script, it writes the fuzzer's seeds into a folder."""

import sys
from pathlib import Path

import h5py
import numpy as np
from pypower.api import case9
from scipy.io import savemat

NAMES = ["Süd", *(f"Bus {number}" for number in range(2, 10))]


def example():
    case = case9()
    return {
        "version": "2",
        "baseMVA": np.uint8(100),
        "bus": case["bus"],
        "gen": case["gen"].astype(np.int16),
        "branch": case["branch"].astype(np.float32),
        "dcline": np.zeros((0, 0)),
        "bus_name": np.array(NAMES, dtype=object).reshape(-1, 1),
    }


def add_to_hdf5(group, name, value):
    """As MATLAB does: transposed, with the class as an attribute, and cells as references."""
    if isinstance(value, dict):
        node, kind = group.create_group(name), "struct"
        for field, inner in value.items():
            add_to_hdf5(node, field, inner)
        fields = np.array([np.frombuffer(field.encode(), "S1") for field in value], dtype=object)
        node.attrs.create("MATLAB_fields", fields, dtype=h5py.vlen_dtype("S1"))
    elif isinstance(value, str):
        node, kind = group.create_dataset(name, data=np.array([[ord(one)] for one in value], np.uint16)), "char"
        node.attrs["MATLAB_int_decode"] = np.int32(2)
    elif value.dtype == object:
        cells = group.file.require_group("#refs#")
        references = [add_to_hdf5(cells, str(len(cells)), cell).ref for cell in value.flat]
        node, kind = group.create_dataset(name, data=[references], dtype=h5py.ref_dtype), "cell"
    elif value.size == 0:
        node, kind = group.create_dataset(name, data=np.array(value.shape, np.uint64)), "double"
        node.attrs["MATLAB_empty"] = np.uint8(1)
    else:
        node = group.create_dataset(name, data=np.atleast_2d(value).T)
        kind = {"float64": "double", "float32": "single"}.get(value.dtype.name, value.dtype.name)
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node


def save_7_3(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            add_to_hdf5(file, name, value)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\0\2IM")


SAVERS = {
    "version-5": lambda path, case: savemat(path, {"mpc": case}),
    "compressed": lambda path, case: savemat(path, {"note": "text", "grid": case}, do_compression=True),
    "variables": lambda path, case: savemat(path, {**case, "bus_name": np.array(NAMES)}),
    "version-7.3": lambda path, case: save_7_3(path, {"mpc": case}),
    "variables-7.3": save_7_3,
}

if __name__ == "__main__":
    for kind, save in SAVERS.items():
        save(Path(sys.argv[1]) / f"{kind}.mat", example())
