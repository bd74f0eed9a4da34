"""Find the kind of source that a config table's `type` names."""

import pkgutil
from functools import cache
from importlib import import_module
from typing import get_args

from rcawatch.tasks.sources import kinds
from rcawatch.tasks.sources.base import Source
from rcawatch.tasks.support.strict import suggest


@cache
def source_kinds() -> dict[str, type[Source]]:
    modules = pkgutil.iter_modules(kinds.__path__, prefix=f"{kinds.__name__}.")
    members = [each for module in modules for each in vars(import_module(module.name)).values()]
    return {
        get_args(each.model_fields["type"].annotation)[0]: each
        for each in members
        if isinstance(each, type) and issubclass(each, Source) and "type" in each.model_fields
    }


def parse_source(table: object) -> Source:
    if not isinstance(table, dict):
        raise ValueError("must be a table, in {braces}.")
    if "type" not in table:
        raise ValueError('needs a type, such as type = "file".')
    name = str(table["type"])
    if name not in source_kinds():
        raise ValueError(f"unknown type {name!r}. {suggest(name, source_kinds())}")
    return source_kinds()[name].model_validate(table)
