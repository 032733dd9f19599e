"""Each sentence of a reading is parsed, and checked against the run's numbers by plain loops."""

import itertools
import math
import re
import statistics
from dataclasses import replace

import numpy as np
import pytest

import ssa_core as ssa
from ssa_explorer import matrices
from ssa_explorer.results.reading import read
from ssa_explorer.runs import inputs, link
from ssa_explorer.runs.run import Run

METHODS = ("full", "truncated", "pinv", "corr", "sketched-truncated")
NUMBER = r"(\d[\d.]*(?:e-?\d+)?)"
RANKS = {"LM": abs, "SR": lambda value: -value.real}
GRID = [
    Run(f"gallery/{matrix}", METHODS, **{"k": 2, "m": 100} | settings)
    for matrix, settings in [
        *itertools.product(
            ["convdiff2d:24", "helmholtz:16", "grcar:300", "graph:400"],
            [{}, {"k": 1}, {"k": 1, "restart": 40}, {"max_cond": 1e6}, {"k": 1, "rtol": 1e-9}],
        ),
        ("convdiff3d:14", {"k": 1, "m": 140}),
        ("convdiff2d:30", {"k": 1, "m": 160}),
        ("convdiff2d:24", {"k": 20, "s": 101}),
        ("convdiff2d:40", {"k": 5, "s": 101}),
        ("grcar:300", {"m": 1}),
        ("helmholtz:20", {"task": "funm"}),
        ("helmholtz:20", {"task": "funm", "m": 10}),
        ("helmholtz:16", {"task": "funm", "f": "sqrt", "precision": "single"}),
        ("helmholtz:20", {"task": "eigs"}),
        ("convdiff3d:8", {"task": "eigs", "which": "SR", "nev": 3, "max_cond": 1e14}),
        ("convdiff2d:24", {"precision": "single", "k": 1}),
        ("helmholtz:16", {"precision": "single"}),
        ("graph:400", {"precision": "single", "restart": 30}),
        ("laplacian:3", {}),
        ("laplacian:20", {"precond": "ilu"}),
        ("graph:400", {"b": "e1", "sketch": "countsketch", "m": 30}),
    ]
]


def compute(run):
    problem = matrices.load_named(run.matrix)
    b = inputs.start_vector(run.b, run.seed, problem)
    M = inputs.preconditioner(run.precond, problem.A)
    return {
        name: ssa.trace(problem.A, b, run.m, M=M, **run.arguments(name)) for name in run.methods
    }


class Checker:
    """One method for each kind of sentence. Its docstring is the sentence's pattern."""

    def __init__(self, run, traces):
        self.run, self.traces = run, {n: one for n, one in traces.items() if one.steps}
        self.floor, self.growing, self.spent = max(1e-13, run.rtol), 1e-7, 1e-11
        if run.precision == "single":
            self.growing, self.spent = 1e-3, 1e-5
            self.floor = self.floor if run.restart else max(self.floor, 1e-6)
        self.told = []

    def check(self, text):
        kinds = {name: one for name, one in vars(Checker).items() if name.startswith("says_")}
        for sentence in re.split(r"(?<=\.) ", text):
            patterns = {name: one.__doc__.replace("#", NUMBER) for name, one in kinds.items()}
            (name,) = [name for name in kinds if re.fullmatch(patterns[name], sentence)]
            kinds[name](self, *re.fullmatch(patterns[name], sentence).groups())
            yield name
        assert sorted(self.told) == sorted(self.traces)

    def values(self, name, step=None):
        return [x for x in self.traces[name].residual[:step].tolist() if not math.isnan(x)]

    def best(self, name, step=None):
        return max(min([1, *self.values(name, step)]), self.floor)

    def gaps(self, name):
        steps = range(1, self.traces[name].steps + 1)
        pairs = ((self.best(name, j), min([1, *self.values(self.leader, j)])) for j in steps)
        return [own / max(other, 1e-300) if own > self.floor else 1 for own, other in pairs]

    def names(self, text):
        found = [self.named(word) for word in re.split(", | and ", text)]
        self.told += found
        return found

    def named(self, word):
        return "full" if re.search("GMRES|Arnoldi", word) else word.split(" (")[0]

    def leads(self, word):
        (self.leader,) = self.names(word)
        assert ("estarted" in word) == ("GMRES" in word and len(self.traces["full"].restarts) > 0)
        if self.leader != "full":
            assert all(self.best(self.leader) <= self.best(name) for name in self.traces)

    def is_best(self, name, number):
        assert float(number) == pytest.approx(min(self.values(name)), rel=0.05, abs=0)

    def says_flat(self, steps):
        r"""No .* fell (?:by even one digit|below 0\.1) in (\d+) steps?(?:, which is common.*)?\."""
        assert all(x > 0.1 for name in self.traces for x in self.values(name))
        assert int(steps) == max(trace.steps for trace in self.traces.values())
        self.told += self.traces

    def says_preconditioner(self):
        r"""A preconditioner may help\."""
        assert self.run.precond != "ilu"

    def says_no_reference(self):
        r"""There is no result of (?:GMRES|full Arnoldi) to compare with\."""
        assert "full" not in self.traces

    def says_done(self, word, goal, level, step):
        r"""(.*?) ((?:first )?met the tolerance,|passed) #,(?: which .*,)? at step (\d+)\."""
        self.leads(word)
        assert goal == "passed" or ("first" in goal) == (int(step) < self.traces[self.leader].steps)
        if self.leader != "full":
            assert all(self.best(name, int(step) - 1) > self.floor for name in self.traces)
        assert float(level) == (self.run.rtol if "tolerance" in goal else self.floor)
        assert self.traces[self.leader].residual[int(step) - 1] <= float(level)
        assert all(x > float(level) for x in self.values(self.leader, int(step) - 1))

    def says_levelled(self, word, best, step):
        r"""(.*) reached #, and gained little after step (\d+)\."""
        self.leads(word)
        self.is_best(self.leader, best)
        assert self.best(self.leader, int(step)) <= 1.25 * self.best(self.leader)
        assert int(step) <= 2 / 3 * self.traces[self.leader].steps

    def says_reached(self, word, best, steps):
        r"""(.*) reached # in (\d+) steps?\."""
        self.leads(word)
        self.is_best(self.leader, best)
        assert int(steps) == self.traces[self.leader].steps

    def says_slipped(self, name, best, last):
        r"""(\S+) got down to #, but ended at #\."""
        self.says_all_slipped(name)
        self.is_best(name, best)
        assert float(last) == pytest.approx(self.values(name)[-1], rel=0.05, abs=0)

    def says_all_slipped(self, names):
        r"""(.*) rose again, each to more than twice its best\."""
        for name in self.names(names):
            assert self.values(name)[-1] > 2 * min(self.values(name))

    def says_kept_up(self, names, word, how, judged):
        r"""(.*) kept up with (.*)(, never a digit behind| down to that level)(, judged by .*)?\."""
        assert self.named(word) == self.leader
        assert ("level" in how) == (self.best(self.leader) == self.floor)
        for name in self.names(names):
            assert max(self.gaps(name)) <= 10 and self.best(name) <= 10 * self.best(self.leader)
            pairs = zip(self.traces[name].residual, self.traces[self.leader].residual, strict=False)
            assert judged or not any(own > max(10 * other, self.floor) for own, other in pairs)

    def says_stopped(self, names):
        r"""(.*) stopped early, and had kept up until then\."""
        for name, step in zip(self.names(names), re.findall(r"step (\d+)", names), strict=True):
            assert max(self.gaps(name)) <= 10 and int(step) == self.traces[name].steps < self.run.m

    def says_later(self, names):
        r"""(.*) got there later, after falling a digit behind\."""
        for name, step in zip(self.names(names), re.findall(r"step (\d+)", names), strict=True):
            assert max(self.gaps(name)) > 10
            assert self.best(name, int(step)) == self.floor < self.best(name, int(step) - 1)
            assert self.best(self.leader, int(step) - 1) == self.floor

    def says_rose(self, name, best, step, last):
        r"""(\S+) reached # at step (\d+), and then rose to (\S+)\."""
        self.says_behind(name)
        self.is_best(name, best)
        self.latest, values = (name, int(step)), self.values(name)
        assert self.traces[name].residual[int(step) - 1] == min(values) <= values[-1] / 100
        assert float(last) == pytest.approx(values[-1], rel=0.05, abs=0)

    def says_restarted(self, name, step, best):
        r"""(\S+) dropped .* early restart at step (\d+), then fell behind, and reached only #\."""
        self.says_behind(name)
        self.is_best(name, best)
        ends = [0, *self.traces[name].restarts]
        assert int(step) - ends[ends.index(int(step)) - 1] < self.run.restart
        assert max(self.gaps(name)[: int(step)]) <= 10

    def says_lagged(self, names):
        r"""(.*) fell a digit behind, but ended less far behind\."""
        for name, step in zip(self.names(names), re.findall(r"step (\d+)", names), strict=True):
            gaps = self.gaps(name)
            assert gaps[int(step) - 1] > 10 >= max([*gaps[: int(step) - 1], gaps[-1]])

    def says_stalled(self, name, step, best):
        r"""(\S+) stalled at step (\d+), and got no lower than #\."""
        self.says_behind(name)
        self.is_best(name, best)
        self.latest = name, int(step)
        assert self.best(name, int(step)) <= 2 * self.best(name)
        assert int(step) == 1 or self.best(name, int(step) - 1) > 2 * self.best(name)
        assert int(step) + 10 <= self.traces[name].steps

    def says_slowed(self, name, step, best):
        r"""(\S+) slowed from step (\d+), and reached only #\."""
        self.says_behind(name)
        self.is_best(name, best)
        self.latest, gaps = (name, int(step)), [1, *self.gaps(name)]
        assert gaps[int(step) - 1] <= 2 < min(gaps[int(step) :])

    def says_behind(self, names):
        r"""(.*) also ended more than a digit behind\."""
        assert all(self.gaps(name)[-1] > 10 for name in self.names(names))

    def says_share(self, opening, growth, number, far):
        r"""(Its|Its .*, but its) space \w+ (\w+) growing: .* # from then on(, far.*)?\."""
        name, step = self.latest
        assert bool(far) == (growth == "still") and not len(self.traces[name].restarts)
        R = self.traces[name].R
        if "singular" in opening:
            assert (
                self.traces[name].cond.max() > {"double": 1e15, "single": 1e6}[self.run.precision]
            )
        share = statistics.median(
            abs(R[j, j]) / math.hypot(*abs(R[:, j])) for j in range(step - 1, len(R))
        )
        assert float(number) == pytest.approx(share, rel=0.05, abs=0)
        assert (growth == "still", growth == "stopped") == (
            share > self.growing,
            share < self.spent,
        )

    def says_blank(self, names):
        r"""(.*) ended with no finite .*\."""
        assert not any(math.isfinite(x) for name in self.names(names) for x in self.values(name))

    def says_stray(self, name, *numbers):
        r"""The most wanted Ritz value of (\S+) ends at (\S+), and full Arnoldi's at (\S+)\."""
        for one, number in zip((self.traces[name], self.traces["full"]), numbers, strict=True):
            value = max(one.ritz_values[one.steps], key=RANKS[self.run.which])
            said = complex(number.replace("i", "j"))
            assert min(abs(said - value), abs(said - value.conjugate())) < 0.01 * abs(value)

    def says_relapsed(self, names):
        r"""(.*) ended two digits or more above (?:its|their) best\."""
        for name in map(self.named, re.split(", | and ", names)):
            assert self.values(name)[-1] >= 100 * min(self.values(name))


def checked(run, traces):
    reading = read(run, traces)
    kinds = set(Checker(run, traces).check(reading.text))
    assert bool(reading.advice) == bool(reading.changes)
    if reading.changes:
        tried = replace(run, **{"s": 0} | dict(reading.changes))
        assert tried != run and link.from_query(link.to_query(tried)) == (tried, [])
    return kinds


def test_every_sentence_is_true_over_a_grid_of_runs():
    seen = set()
    for run in GRID:
        traces = compute(run)
        # Methods that are left out stand for those that failed, GMRES among them.
        for names in (METHODS, METHODS[1:], METHODS[:1], METHODS[2:3]):
            seen |= checked(run, {name: traces[name] for name in names})
    rare = {
        "says_blank",
        "says_stray",
        "says_relapsed",
        "says_lagged",
        "says_later",
        "says_rose",
        "says_restarted",
        "says_preconditioner",
        "says_levelled",
    }
    assert seen | rare == {name for name in vars(Checker) if name.startswith("says_")}


@pytest.fixture(scope="module")
def drawn():
    """Results with residuals of our choosing, as powers of ten at steps 1, 20, 40 and 60."""
    run = Run("gallery/grcar:200", ("full", "pinv"), m=60)
    trace = compute(run)["pinv"]

    def results(*curves):
        lines = (10 ** np.interp(range(1, 61), [1, 20, 40, 60], curve) for curve in curves)
        return run, {n: replace(trace, residual=y) for n, y in zip(run.methods, lines, strict=True)}

    return results


@pytest.mark.parametrize(
    ("gmres", "other", "words"),
    [
        ([0, -3, -6, -9], [0, -3, -6, -9], "pinv kept up"),
        ([0, -3, -6, -9], [0, -3, -3, -3], "pinv stalled at step 19"),
        ([0, -3, -6, -9], [0, -3, -5, -7], "pinv slowed from step 27"),
        ([0, -3, -6, -9], [0, -1, -6, -9], "but ended less far behind"),
        ([0, -14, -16, -16], [0, -7, -12, -15], "pinv (at step 47) got there later"),
        ([0, -3, -6, -9], [0, -3, -6, -1], "at step 40, and then rose to 0.1."),
        ([0, -1.2, -1.4, -1.6], [0, -1.2, -1.4, -1.6], "reached 0.025 in 60 steps"),
        ([0, -14, -16, -16], [0, -14, -13.5, -13.5], "pinv kept up"),
        ([0, -3, -6, -6], [0, -3, -6, 2], "pinv ended two digits or more above its best"),
        ([0, -3, -3, -3], [0, -3, -3, -3], "gained little after step 20"),
        ([0, -0.1, -0.2, -0.3], [0, 1, 2, 3], "A preconditioner may help"),
    ],
)
def test_curves_of_known_shape(drawn, gmres, other, words):
    checked(*drawn(gmres, other))
    assert words in read(*drawn(gmres, other)).text


def test_a_method_that_stopped_before_its_first_value_is_named():
    run = Run("gallery/helmholtz:12", ("full", "pinv"), m=70, task="eigs", nev=12, max_cond=1.01)
    assert "says_blank" in checked(run, traces := compute(run))
    assert read(run, traces).changes == {"max_cond": math.inf}


def test_an_early_restart_is_named_in_place_of_a_stall():
    run = Run("gallery/convdiff2d:40", ("full", "truncated", "pinv"), k=2, m=341, restart=341)
    assert checked(run, compute(run)) == {"says_reached", "says_restarted"}


def test_nothing_is_said_of_nothing():
    assert not read(Run(), {}).with_advice


def test_the_largest_basis_can_be_the_one_that_stalls_and_the_advice_cures_it():
    run = Run("gallery/convdiff3d:24", ("full", "truncated", "pinv"), k=2, m=230)
    traces = compute(run)
    checked(run, traces)
    reading = read(run, traces)
    assert re.search("pinv stalled.*had stopped growing", reading.text)
    assert not re.search("truncated (stalled|slowed)", reading.text)
    cured = compute(replace(run, methods=("pinv",), s=0, **reading.changes))["pinv"]
    assert cured.residual.min() < traces["pinv"].residual.min() / 100


def test_without_gmres_the_first_to_converge_leads():
    run = Run("gallery/helmholtz:30", ("truncated", "pinv"), m=250, rtol=1e-12)
    traces = compute(run)
    assert traces["pinv"].steps < traces["truncated"].steps < run.m
    text = read(run, traces).text
    assert "says_done" in list(Checker(run, traces).check(text)) and "with truncated" not in text


@pytest.mark.parametrize("seed", [0, 3])
def test_a_residual_that_climbs_for_lack_of_rows_is_not_said_to_keep_up(seed):
    run = Run("gallery/convdiff2d:40", ("full", "truncated"), m=100, s=101, seed=seed)
    told = read(run, compute(run))
    assert "kept up" not in told.text and told.changes == {"s": 202}
