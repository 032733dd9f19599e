import pytest

from ssa_explorer.charts import studies as charts
from ssa_explorer.figures import line_styles
from ssa_explorer.runs import methods
from ssa_explorer.studies.study import Study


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
def test_a_study_is_drawn_with_its_settings(warm_table, tmp_path, words, settings, panel):
    warm_table(*words.split(), "--methods", "pinv", "--m", 9, "--figure", tmp_path / "figure.svg")
    svg = (tmp_path / "figure.svg").read_text(encoding="utf-8")
    assert f"gallery/grcar:60; {settings}" in svg
    assert panel in svg


def test_a_file_that_failed_is_not_named_as_drawn(warm_table, tmp_path):
    (tmp_path / "bad.mtx").write_text("nonsense")
    files = ["--figure", tmp_path / "figure.svg", "--html", tmp_path / "page.html"]
    warm_table(
        "basis-size", tmp_path / "bad.mtx", "grcar:60", "--methods", "pinv", "--m", 9, *files
    )
    svg = (tmp_path / "figure.svg").read_text(encoding="utf-8")
    assert "gallery/grcar:60; k = 5" in svg and "Failed, and left out: " in svg
    assert "bad.mtx; k" not in svg
    assert "2 matrices" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_a_study_has_the_markers_of_its_page():
    study = Study.of_kind("basis-size", methods=("pinv", "truncated", "omp"))
    legend = charts.legend(study)
    assert [entry.symbol for entry in legend] == ["circle-open", "square-open", "pentagon-open"]
    assert [one["marker"] for one in line_styles.markers(legend).values()] == ["o", "s", "p"]
    every = Study.of_kind("basis-size", methods=tuple(methods.BUILT_IN))
    assert not {"star-open", "diamond-open"} & {entry.symbol for entry in charts.legend(every)}
    assert len({str(one) for one in line_styles.markers(charts.legend(every)).values()}) == 13


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--k 20 --s 30", [False, True, False]),
        ("--k 1 --s 21,30 --bound 100", [True, False, True]),
    ],
)
def test_a_sweeps_caption_says_only_what_its_charts_show(warm_table, tmp_path, words, said):
    flags = [*words.split(), "--methods", "truncated", "--m", 20, "--figure", tmp_path / "f.svg"]
    rows = warm_table("sweep", "grcar:60", *flags)
    svg = (tmp_path / "f.svg").read_text(encoding="utf-8")
    assert [text in svg for text in ("medians", "all m steps", "not depend on the sketch")] == said
    assert any(row["basis_size"] == "20" for row in rows) == said[1]
    assert len({(row["seed"], row["basis_size"]) for row in rows}) == 5
