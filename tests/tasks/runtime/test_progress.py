import logging

from rcawatch.tasks.runtime import progress


def test_long_work_says_how_far_it_has_got(monkeypatch):
    clock, said = [0], []
    monkeypatch.setattr(progress, "monotonic", lambda: clock[0])
    monkeypatch.setattr(logging.Logger, "info", lambda _, text, *parts: said.append(text % parts))
    for _ in progress.logging_progress(range(7), 7, "It", "batches"):
        clock[0] += 11
    assert said == ["It has done 3 of 7 batches.", "It has done 5 of 7 batches."]
