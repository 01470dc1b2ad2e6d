"""Many scenarios on one grid, on local processes or a Dask cluster: `python -m gridsplit.study --help`."""

from gridsplit.study._running import most_tripped, run_study
from gridsplit.study._scenarios import Scenario, Study, read_scenarios

__all__ = ["Scenario", "Study", "most_tripped", "read_scenarios", "run_study"]
