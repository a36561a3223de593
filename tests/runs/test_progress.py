import time

from runs import progress


def test_the_time_left_is_not_forecast_from_the_first_moments(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN_LINES", -1)
    with progress.progress_bar("Simulating", 1000) as advance:
        for amount in (1, 1, 498):
            time.sleep(0.01)
            advance(amount)
    *early, halfway = capsys.readouterr().err.strip().splitlines()
    assert early == ["Simulating: 0%"] * 2
    assert halfway.startswith("Simulating: 50%, about ")
