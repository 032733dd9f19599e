"""A short Python program that repeats the runs of a scene, and draws them."""

from ssa_explorer.charts.series import series_of
from ssa_explorer.figures import pens, plate
from ssa_explorer.results.comparison import Comparison
from ssa_explorer.results.view import State, Status, View
from ssa_explorer.runs import methods, tasks
from ssa_explorer.runs.inputs import PRECONDITIONERS, START_VECTORS
from ssa_explorer.runs.link import Scene
from ssa_explorer.runs.run import Run

_UPLOAD_REMARK = "  # an upload: on another machine, put the file's path here"
# Plain Matplotlib, because this is the part that people will want to change.
_ENDING = """
for name, trace in traces.items():
    print(
        f"{name:20} basis size {ssa.basis_size(trace.cond, bound):4}",
        f"largest cond {trace.cond.max(initial=1):.2e}",
        f"best QUANTITY {np.nanmin(trace.residual, initial=1):.2e}",
    )

if __name__ == "__main__":
    import matplotlib.pyplot as plt

    plt.rcParams.update({"font.size": 8, "font.family": "STIXGeneral", "mathtext.fontset": "stix"})
    plt.rcParams.update({"pdf.fonttype": 42})
    figure, axes = plt.subplots(1, 3, figsize=(6.7, 2.4), layout="constrained")
    for place, (name, trace) in enumerate(traces.items()):
        if not trace.steps:
            continue
        pen = {"marker": "os^Dvxp+<*>"[place % 11], "markersize": 3.6, "fillstyle": "none"}
        pen |= {"markevery": (0.2 * place / len(traces), 0.2), "markeredgewidth": 0.6}
        pen |= lines.get(name, {})
        curves = trace.cond, trace.singular_values(trace.steps), trace.residual
        for panel, values in zip(axes, curves):
            known = np.flatnonzero(~np.isnan(values))
            panel.semilogy(known + 1, values[known], label=name, **pen)
    labels = r"cond$(V_m)$", r"$\\sigma_i(V_m)$, last step", r"LABEL"
    for panel, x, y in zip(axes, ("$m$", "$i$", "$m$"), labels):
        panel.set(xlabel=x, ylabel=y)
    legend = figure.legend(handles=axes[0].lines, loc="outside lower center", ncols=3)
    legend.set(frame_on=False, title=caption)
    figure.set_figheight(2.5 + 0.055 * len(traces))
    figure.savefig("repeat_run.pdf")
    print("The figure is in repeat_run.pdf.")
"""
_LABELS = {
    tasks.SOLVE: r"$\|b - Ax_m\| / \|b\|$",
    tasks.FUNM: "relative error of $f(tA)b$",
    tasks.EIGS: r"$\|Ax - \theta x\| / \|\theta x\|$",
}
_WANTED = """
for name, trace in traces.items():
    last = trace.ritz_values.get(trace.steps, [])
    print(f"{name:20} wanted Ritz values", *(f"{value:.6g}" for value in last[:NEV]))
"""


def python_script(scene: Scene) -> str:
    """Every value goes through repr(), so that no name can become code."""
    series = series_of(Comparison.of(scene, lambda runs: list(map(_planned, runs))))
    runs = list(dict.fromkeys(one.run for one in series))
    recipes = [
        one for run in runs for one in (START_VECTORS.get(run.b), PRECONDITIONERS[run.precond])
    ]
    own_rules = _own_rules([method for run in runs for method in run.methods])
    imports = ["import sys", "import types"] * bool(own_rules)
    needed = [line for recipe in recipes if recipe for line in recipe.imports.splitlines()]
    imports += dict.fromkeys(["import numpy as np", *needed])
    lines = [
        '"""Repeats a run of the sketch-and-select Arnoldi explorer, and draws it."""',
        "",
        *imports,
        "",
        "import ssa_core as ssa",
        f"from ssa_explorer import load_matrix{'' if all(recipes) else ', load_vector'}",
        "",
        *own_rules,
        f"caption = {f'{scene.run.matrix}; {plate.settings_of(scene, series)}'!r}",
        f"bound, traces = {scene.run.bound!r}, {{}}",
    ]
    inputs: list[str] = []
    for run in runs:
        is_new, inputs = inputs != _inputs(run), _inputs(run)
        lines += ["", *inputs * is_new]
        lines += [
            f"traces[{one.method + one.which!r}] = {_call(run, one.method)}"
            for one in series
            if one.run == run
        ]
    lines += ["", "lines = {"]
    for one in series:
        pen = pens.line(one.line, one.opacity)
        pen = {"color": pen["color"], "lw": round(pen["linewidth"], 2), "ls": pen["linestyle"]}
        lines.append(f"    {one.method + one.which!r}: {pen!r},")
    return "\n".join([*lines, "}", _ending(scene.run)])


def _ending(run: Run) -> str:
    text = _WANTED.replace("NEV", str(run.nev)) * (run.task == tasks.EIGS) + _ENDING
    text = text.replace("QUANTITY", tasks.TASKS[run.task].quantity)
    return text.replace("LABEL", _LABELS[run.task])


def _planned(run: Run) -> View:
    """With keys that are equal where results are, so that no matrix need be loaded."""
    inputs = run.matrix, run.b, run.b == "random" and run.seed, run.precond
    keys = {method: repr((_call(run, method), inputs)) for method in run.methods}
    return View(run, methods=dict.fromkeys(keys, Status(State.WAITING)), keys=keys)


def _inputs(run: Run) -> list[str]:
    vector = START_VECTORS.get(run.b)
    b = vector.code if vector else f"load_vector({run.b!r}){_UPLOAD_REMARK}"
    remark = _UPLOAD_REMARK if run.matrix.startswith("upload/") else ""
    return [
        f"problem = load_matrix({run.matrix!r}){remark}",
        f"A, n, seed = problem.A, problem.A.shape[0], {run.seed!r}",
        f"b = {b}",
        *[f"M = {PRECONDITIONERS[run.precond].code}"] * (run.precond != Run.precond),
    ]


def _call(run: Run, method: str) -> str:
    keywords = [f"{name}={value!r}" for name, value in run.arguments(method).items()]
    keywords += ["M=M"] * (run.precond != Run.precond)
    return f"ssa.trace(A, b, {run.m!r}, {', '.join(keywords)})"


def _own_rules(names: list[str]) -> list[str]:
    """The rules file goes along as a module of its own, so that the script runs anywhere."""
    own = [method for method in map(methods.get, dict.fromkeys(names)) if method.file]
    if not own or not (file := own[0].file):
        return []
    text = file.source.replace("\\", "\\\\").replace("'", "\\'")
    bare = [method.name for method in own if file.is_bare]
    return [
        f"RULES = '''\\\n{text}'''",
        'rules = sys.modules["rules"] = types.ModuleType("rules")',
        f"rules.__file__ = {file.name!r}",
        'exec(compile(RULES, rules.__file__, "exec"), vars(rules))',
        *(f"ssa.register_rule({name!r}, vars(rules)[{name!r}])" for name in bare),
        "",
    ]
