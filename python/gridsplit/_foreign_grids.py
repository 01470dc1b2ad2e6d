"""Grids from PYPOWER's dictionaries and from NetworkX."""

from collections import Counter
from collections.abc import Mapping
from numbers import Integral
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from gridsplit import _core
from gridsplit._errors import InputError


def from_pypower(case: Mapping[str, Any], name: str = "case") -> _core.Grid:
    """The grid of a PYPOWER or MATPOWER dictionary: baseMVA, bus, gen, branch and, if there is one, dcline."""
    import numpy as np

    if missing := [field for field in ("baseMVA", "bus", "gen", "branch") if field not in case]:
        raise InputError(f"the case has no {', '.join(missing)}")
    # The case is written out and read as a MATPOWER file, so that dictionaries and files follow the same rules.
    lines = ["function mpc = given", "mpc.version = '2';", f"mpc.baseMVA = {float(case['baseMVA'])!r};"]
    row_name_of_line = {}
    for field in [field for field in ("bus", "gen", "branch", "dcline") if field in case]:
        lines.append(f"mpc.{field} = [")
        for row, values in enumerate(np.atleast_2d(np.real(case[field])).astype(float).tolist()):
            lines.append(" ".join(map(repr, values)))
            row_name_of_line[len(lines)] = f"{field}[{row}]"
        lines.append("];")
    with TemporaryDirectory() as folder:
        file = Path(folder) / "case.m"
        file.write_text("\n".join(lines) + "\n")
        try:
            grid = _core.read_grid(file)
        except InputError as error:
            cause = str(error).removeprefix(error.file).partition(": ")[2]
            raise InputError(f"{row_name_of_line.get(error.line, name)}: {cause}") from None
    return _core.Grid(**{**grid.to_dict(), "name": name})


def from_networkx(graph: Any, *, generation: str = "generation_mw", load: str = "load_mw") -> _core.Grid:
    """A plain graph whose nodes are bus numbers, with MW under these attributes. It has no power flow."""
    if invalid_nodes := [node for node in graph if not isinstance(node, Integral) or int(node) < 0]:
        raise InputError(f"node {invalid_nodes[0]!r} is no bus number: see networkx.convert_node_labels_to_integers")
    nodes = list(graph.nodes(data=True))
    if not any(generation in data or load in data for _, data in nodes):
        raise InputError(f"no node has '{generation}' or '{load}'")
    index_of = {node: index for index, node in enumerate(graph)}
    circuit_counts: Counter[frozenset[int]] = Counter()
    branches = []
    for first, second in graph.edges():
        circuit_counts[ends := frozenset((first, second))] += 1
        branches.append(
            _core.Branch(from_index=index_of[first], to_index=index_of[second], circuit=str(circuit_counts[ends]))
        )
    return _core.Grid(
        name=graph.name or "graph",
        is_plain_graph=True,
        buses=[
            _core.Bus(number=node, load_mw=data.get(load, 0), name=str(data.get("name", ""))) for node, data in nodes
        ],
        units=[
            _core.Unit(bus_index=index_of[node], output_mw=data[generation])
            for node, data in nodes
            if data.get(generation)
        ],
        branches=branches,
    )
