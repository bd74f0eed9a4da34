"""Each declared option reaches the library, the config, the command line and the manual."""

import inspect
import json
import math

import pytest

import rcacore
from docs.write_options import PAGE, with_current_tables
from rcacore.models.methods import resolve_settings
from rcacore.options import OPTIONS, CountSettings, PriceSettings, RcaSettings, Settings
from rcawatch.tasks.config.loading import load_config
from rcawatch.tasks.errors import UsageError
from tests.support.project import file_series
from tests.support.simulated import waves

KINDS = {Settings: "counts", CountSettings: "counts", PriceSettings: "price", RcaSettings: "level"}
RANGED = [name for name, each in OPTIONS.items() if each.option.least > -math.inf]


def kind_of(name):
    return KINDS[OPTIONS[name].holders[0]]


@pytest.mark.parametrize("name", RANGED)
def test_a_value_out_of_range_is_refused_in_the_same_words_everywhere(name, cli, project):
    declared, kind = OPTIONS[name], kind_of(name)
    value = declared.type(declared.option.least - 1)
    message = f"{name} must be {declared.allowed}, not {value}."
    with pytest.raises(rcacore.SettingError, match=message):
        rcacore.scan(waves(), kind, **{name: value})

    project.configure(file_series(kind=kind, more=f"{name} = {value}"))
    with pytest.raises(UsageError, match=message):
        load_config(project.config_path)

    flag = f"--{name.replace('_', '-')}={value}"
    outcome = cli("scan", project.write("ward.csv", waves()), "--kind", kind, flag)
    assert (outcome.code, message in outcome.err) == (2, True)


@pytest.mark.parametrize("name", ["look_back", "wander", "method"])
def test_a_value_of_the_wrong_type_is_refused(name):
    with pytest.raises(rcacore.SettingError, match=f"{name} must be"):
        rcacore.scan(waves(), "counts", **{name: "many"})


@pytest.mark.parametrize("kind", ["counts", "price", "level"])
def test_every_setting_is_an_option_with_a_default_within_its_range(kind):
    for frequency in OPTIONS["frequency"].choices:
        settings = resolve_settings(kind, frequency, 0)
        chosen = settings.by_key()
        assert resolve_settings(chosen.pop("kind"), frequency, 0, **chosen) == settings


def test_a_flag_changes_the_result_as_its_option_does(cli, project):
    found = cli("scan", project.write("ward.csv", waves()), "--look-back", 7, "--format", "json")
    dates = [each["alarm_date"] for each in json.loads(found.out)["alarms"]]
    short, usual = (rcacore.scan(waves(), "counts", look_back=n).alarms for n in (7, None))
    assert dates == [str(each.alarm_date) for each in short]
    assert short != usual


def test_the_papers_functions_have_the_declared_defaults():
    defaults = vars(RcaSettings) | vars(Settings)
    for function in (rcacore.monitor, rcacore.segment):
        own = {name: each.default for name, each in inspect.signature(function).parameters.items()}
        shared = own.keys() & OPTIONS.keys()
        assert "alpha" in shared
        assert {name: own[name] for name in shared} == {name: defaults.get(name) for name in shared}


def test_the_manuals_options_are_the_declarations():
    page = PAGE.read_text("utf-8")
    assert page == with_current_tables(page), "Run `make options`."
