"""The paper's simulations: six tables of size and two of power."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from itertools import product
from typing import Any, Literal, NamedTuple, TypedDict, cast, get_args

import numpy as np

from rcacore import monitor_many, simulate
from rcacore.options import Critical, Detector
from rcacore.paper.simulation import Case
from rcacore.support.arrays import Indexes

Table = Literal["size", "power"]

_TRAININGS: dict[Table, tuple[int, ...]] = {"size": (50, 100, 200), "power": (200,)}
_HORIZON_MULTIPLES = (0.5, 1, 2, 4)
# Paths are drawn this many at a time, so that memory does not grow with their number.
_BATCH = 1000


class Column(NamedTuple):
    detector: Detector
    psi: float
    critical: Critical


# In the paper's order.
COLUMNS = (
    *(Column("cusum", psi, "limit") for psi in (0.0, 0.25, 0.45)),
    Column("cusum", 0.5, "darling_erdos"),
    Column("cusum", 0.5, "vostrikova"),
    *(Column("page", psi, "limit") for psi in (0.0, 0.25, 0.45)),
)


@dataclass(frozen=True)
class Design:
    """A row of a table."""

    table: Table
    covariate: bool
    case: Case
    m: int
    horizon: int


class Cell(TypedDict):
    """A design and a column, with the printed figures beside ours. Only power has delays."""

    table: Table
    covariate: bool
    case: Case
    m: int
    horizon: int
    detector: Detector
    psi: float
    critical: Critical
    rate: float
    printed_rate: float
    delay: float | None
    printed_delay: float | None


def list_designs(tables: Sequence[Table], cases: Sequence[Case]) -> list[Design]:
    return [
        Design(table, covariate, case, m, int(m * multiple))
        for table, covariate, case in product(tables, (False, True), cases)
        for m, multiple in product(_TRAININGS[table], _HORIZON_MULTIPLES)
    ]


def recompute(design: Design, paths: int, seed: int) -> list[Cell]:
    """Simulate one row of a table, for each of its columns."""
    alarm_steps = np.hstack(list(_alarm_steps(design, paths, seed)))
    cells = []
    for position, (column, steps) in enumerate(zip(COLUMNS, alarm_steps, strict=True)):
        delays = steps[steps > 0]
        cell = cast(Cell, vars(design) | column._asdict())
        cell["rate"] = len(delays) / paths
        cell["printed_rate"] = _printed(design, design.table)[position] / 1000
        is_power = design.table == "power"
        cell["delay"] = float(np.median(delays)) if is_power and len(delays) else None
        cell["printed_delay"] = _printed(design, "delay")[position] if is_power else None
        cells.append(cell)
    return cells


def _alarm_steps(design: Design, paths: int, seed: int) -> Iterator[Indexes]:
    """By column and path, for each batch. A design draws the same paths whichever others run."""
    m, horizon, is_power = design.m, design.horizon, design.table == "power"
    case_number = get_args(Case).index(design.case)
    rng = np.random.default_rng([seed, is_power, design.covariate, case_number, m, horizon])
    for done in range(0, paths, _BATCH):
        drawn = simulate(
            [m, horizon] if is_power else m + horizon,
            design.case,
            lambdas=[1.0] if design.covariate else [],
            paths=min(_BATCH, paths - done),
            seed=rng,
        )
        results = (
            monitor_many(drawn.y, m, x=drawn.x, horizon=horizon, **column._asdict())
            for column in COLUMNS
        )
        yield np.array([result.alarm_step for result in results])


def _printed(design: Design, figure: str) -> list[float]:
    table = _printed_tables()[figure]["covariate" if design.covariate else "plain"][design.case]
    row: list[float] = table[f"{design.m}-{design.horizon}"]
    return row


@cache
def _printed_tables() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("printed.toml").read_text("utf-8"))
