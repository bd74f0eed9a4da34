"""Read a source, by itself or through a run."""

import io
from datetime import date
from pathlib import Path

import openpyxl

from rcawatch.tasks.sources.base import Session
from rcawatch.tasks.sources.kinds.fred import FredSource
from rcawatch.tasks.sources.kinds.ukhsa import UkhsaSource
from rcawatch.tasks.sources.registry import parse_source

TODAY = "2021-03-04"
SECRET = "s3cret-t0ken"


def series(name, source):
    return f'[[series]]\nname = "{name}"\nkind = "counts"\nsource = {{ {source} }}\n'


def stored(project):
    rows = project.query("SELECT series, value FROM latest_observations ORDER BY date")
    return {name: [value for each, value in rows if each == name] for name, _ in rows}


def fetch(folder, **keys):
    return parse_source(keys).fetch(Session(folder, date.today()))


def from_ukhsa(service, **keys):
    source = UkhsaSource(**{"type": "ukhsa", "base_url": service.url, "retries": 0} | keys)
    return source.fetch(Session(Path(), date.today()))[None].settled.as_series()


def from_fred(service, as_of=None, **keys):
    defaults = {"type": "fred", "id": "RATE", "base_url": service.url, "retries": 0}
    session = Session(Path(), as_of or date.today())
    return FredSource(**defaults | keys).fetch(session)[None].as_series()


def workbook(**sheets):
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()
