"""`replicate`: the paper's tables and applications, recomputed beside the printed figures."""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from rich.console import Console
from rich.progress import track
from typer import Option

from rcacore.paper.simulation import Case
from rcawatch.flows.cli.options import FormatOption
from rcawatch.flows.cli.output import Listing, print_result
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.replication.applications import (
    PairedBreak,
    Window,
    rerun_england,
    rerun_los_angeles,
)
from rcawatch.tasks.replication.tables import COLUMNS, Cell, Table, list_designs, recompute

_CRITICAL_LABELS = {"darling_erdos": "DE", "vostrikova": "V"}
_HEADINGS = [
    f"{column.detector} {_CRITICAL_LABELS.get(column.critical, f'{column.psi:g}')}"
    for column in COLUMNS
]
_LEGEND = (
    "Ours, with the printed figure in brackets. H is the horizon.\n"
    "Each detector is followed by its psi. DE and V are psi = 1/2, with the\n"
    "darling_erdos and vostrikova critical values.\n"
)


def _file_option(help_text: str) -> Any:
    return Option(metavar="FILE", help=help_text, rich_help_panel="Data for the applications")


def replicate(
    paths: Annotated[int, Option(min=1, help="Simulated paths for each design.")] = 1000,
    seed: Annotated[int, Option(min=0, help="Seeds the simulations.")] = 0,
    only: Annotated[
        Literal[Table, "applications"] | None, Option(help="Only this part of the paper.")
    ] = None,
    case: Annotated[Case | None, Option(help="Only this case of the simulations.")] = None,
    england: Annotated[Path | None, _file_option("Daily Covid admissions.")] = None,
    los_angeles: Annotated[Path | None, _file_option("The daily house price index.")] = None,
    treasury: Annotated[Path | None, _file_option("The 10-year Treasury yield.")] = None,
    aaa: Annotated[Path | None, _file_option("Moody's Aaa bond yield.")] = None,
    vxo: Annotated[Path | None, _file_option("The VXO volatility index.")] = None,
    wei: Annotated[Path | None, _file_option("The Weekly Economic Index.")] = None,
    form: FormatOption = "table",
) -> None:
    """Recompute the paper's size and power tables and, given their data, its applications."""
    given = {"treasury": treasury, "aaa": aaa, "vxo": vxo, "wei": wei}
    covariates = {name: path for name, path in given.items() if path}
    has_data = bool(england or los_angeles)
    if covariates and not los_angeles:
        raise UsageError(f"--{next(iter(covariates))} is a covariate. Give --los-angeles too.")
    if only == "applications" and not has_data:
        raise UsageError("The applications need their data. Give --england or --los-angeles.")
    if has_data and only != "applications" and (only or form == "csv"):
        cause = f"--only {only}" if only else "CSV, which holds one table,"
        raise UsageError(f"{cause} leaves the data out. Drop it, or give --only applications.")

    # The applications come first, so that a bad file is told at once.
    windows, breaks = rerun_england(england) if england else ([], [])
    windows += rerun_los_angeles(los_angeles, covariates) if los_angeles else []
    tables = [table for table in get_args(Table) if only in (None, table)]
    designs = list_designs(tables, [case] if case else get_args(Case))
    cells: list[Cell] = []
    for design in track(designs, "Simulating", console=Console(stderr=True), disable=not designs):
        cells += recompute(design, paths, seed)

    document = {"paths": paths, "seed": seed, "cells": cells, "windows": windows, "breaks": breaks}
    if form != "table":
        print_result(form, document, Listing(cells or windows, ()))
        return
    if cells:
        print(_LEGEND)
    print_result(form, document, *_simulation_listings(cells), *_data_listings(windows, breaks))


def _simulation_listings(cells: Sequence[Cell]) -> list[Listing]:
    def paper_table(cell: Cell) -> tuple[str, str]:
        case = f"case {cell['case']}, " if cell["table"] == "size" else ""
        return cell["table"], case + ("with a covariate" if cell["covariate"] else "no covariate")

    listings = []
    for (table, setting), group in groupby(cells, paper_table):
        own = list(group)
        listings.append(_grid(f"{table.capitalize()} in %, {setting}", own, "rate"))
        if table == "power":
            listings.append(_grid(f"Delay in steps, {setting}", own, "delay"))
    return listings


def _grid(title: str, cells: Sequence[Cell], figure: Literal["rate", "delay"]) -> Listing:
    def text(value: float | None) -> str:
        if value is None:
            return "none"
        if figure == "delay":
            return f"{value:g}"
        return "100" if value == 1 else f"{100 * value:.1f}"

    printed: Literal["printed_rate", "printed_delay"]
    printed = "printed_rate" if figure == "rate" else "printed_delay"
    rows = []
    for (case, m, horizon), group in groupby(cells, itemgetter("case", "m", "horizon")):
        pairs = (f"{text(cell[figure])} ({text(cell[printed])})" for cell in group)
        label = {"m": m} if cells[0]["table"] == "size" else {"case": case}
        rows.append(label | {"H": horizon} | dict(zip(_HEADINGS, pairs, strict=True)))
    return Listing(rows, list(rows[0]), title=title, wrapped=_HEADINGS)


def _data_listings(windows: Sequence[Window], breaks: Sequence[PairedBreak]) -> list[Listing]:
    shown = [
        {
            **row,
            "H": row["horizon"],
            "alarm": row["alarm_date"],
            "printed": row["printed_alarm_date"] if row["in_paper"] else "not run",
        }
        for row in windows
    ]
    england, los_angeles = (
        [row for row in shown if row["study"] == study] for study in ("england", "los-angeles")
    )
    outcome = ("beta", "alarm", "direction", "printed")
    listings = [
        Listing(england, ("smooth", "train_start", "m", *outcome), title="England"),
        Listing(breaks, ("smooth", "date", "printed_date"), title="England, with hindsight"),
        Listing(
            los_angeles,
            ("covariates", "m", "H", *outcome),
            title="Los Angeles",
            wrapped=("covariates",),
        ),
    ]
    return [listing for listing in listings if listing.rows]
