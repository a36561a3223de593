import time
from functools import partial

import numba

from abm import numerics
from runs import progress


def test_the_time_left_is_not_forecast_from_the_first_moments(monkeypatch, capsys):
    monkeypatch.setattr(progress.Lines, "seconds_between", -1)
    with progress.progress_bar("Simulating", 1000) as advance:
        for amount in (1, 1, 498):
            time.sleep(0.01)
            advance(amount)
    *early, halfway = capsys.readouterr().err.strip().splitlines()
    assert early == ["Simulating: 0%"] * 2
    assert halfway.startswith("Simulating: 50%, about ")


def test_a_long_compile_is_announced_once_and_left_out_of_the_forecast(monkeypatch, capsys):
    monkeypatch.setattr(progress.Lines, "seconds_between", -1)
    monkeypatch.setattr(progress, "_SECONDS_BEFORE_COMPILING_IS_NEWS", -1)
    clock = [0.0]
    monkeypatch.setattr(progress, "Progress", partial(progress.Progress, get_time=lambda: clock[0]))
    with progress.progress_bar("Simulating", 100) as advance:
        advance(0)
        for step in (1, 2):
            assert numba.njit(lambda number: number + 1)(step) == step + 1
        for clock[0] in (20.0, 21.0):
            advance(10)
    lines = capsys.readouterr().err.strip().splitlines()
    assert lines[1:3] == ["Simulating: compiling, which takes some seconds", "Simulating: 10%"]
    assert lines[3:] == ["Simulating: 20%, about 8 s left"]


def test_the_bar_of_a_terminal_says_compiling_only_while_it_is(monkeypatch):
    shown = []
    real = progress.Progress.update
    monkeypatch.setattr(progress.Progress, "update", lambda bar, *a, **k: real(bar, *a, **k) or shown.append(bar))
    with progress.progress_bar("Simulating", 100):
        descriptions = []
        with numerics.watching_compiler(lambda _: descriptions.append(shown[0].tasks[0].description)):
            numba.njit(lambda number: number + 1)(1)
    assert (descriptions[0], descriptions[-1]) == ("Simulating: compiling", "Simulating")
