import pytest


@pytest.mark.parametrize(
    ("words", "settings", "panel"),
    [
        ("sgmres helmholtz:8 grcar:60", "k = 5; s = 20; sketch = srht; seed = 0", "Final residual"),
        (
            "sweep grcar:60 --k 1,2 --s 20,30",
            "k = 1, 2; s = 20, 30; sketch = srht; seed = 0–4",
            "pinv over",
        ),
    ],
)
def test_a_study_is_drawn_with_its_settings(table, tmp_path, words, settings, panel):
    table(*words.split(), "--methods", "pinv", "--m", 9, "--figure", tmp_path / "figure.svg")
    svg = (tmp_path / "figure.svg").read_text(encoding="utf-8")
    assert f"gallery/grcar:60; {settings}" in svg
    assert panel in svg
