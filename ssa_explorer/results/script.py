"""A short Python program that repeats a run."""

from ssa_explorer.runs import methods
from ssa_explorer.runs.inputs import PRECONDITIONERS, START_VECTORS
from ssa_explorer.runs.run import Run

_UPLOAD_REMARK = "  # an upload: on another machine, put the file's path here"


def python_script(run: Run) -> str:
    """Every value goes through repr(), so that no name can become code."""
    vector, preconditioner = START_VECTORS.get(run.b), PRECONDITIONERS[run.precond]
    loaders = "load_matrix" if vector else "load_matrix, load_vector"
    b = vector.code if vector else f"load_vector({run.b!r}){_UPLOAD_REMARK}"
    imports = [recipe.imports for recipe in (vector, preconditioner) if recipe and recipe.imports]
    own_rules = _own_rules(run)
    imports = ["import sys", "import types"] * bool(own_rules) + imports
    M = preconditioner.code if run.precond != Run.precond else None
    remark = _UPLOAD_REMARK if run.matrix.startswith("upload/") else ""
    lines = [
        '"""Repeats a run of the sketch-and-select Arnoldi explorer."""',
        "",
        *([*imports, ""] if imports else []),
        "import ssa_core as ssa",
        f"from ssa_explorer import {loaders}",
        "",
        *own_rules,
        f"problem = load_matrix({run.matrix!r}){remark}",
        f"A, n, seed = problem.A, problem.A.shape[0], {run.seed!r}",
        f"b = {b}",
        *([f"M = {M}"] if M else []),
        "",
        "traces = {",
    ]
    for method in run.methods:
        keywords = [f"{name}={value!r}" for name, value in run.arguments(method).items()]
        arguments = ", ".join(["A", "b", repr(run.m), *keywords, *(["M=M"] if M else [])])
        lines.append(f"    {method!r}: ssa.trace({arguments}),")
    lines += [
        "}",
        "",
        "for name, trace in traces.items():",
        "    print(",
        f'        f"{{name:20}} basis size {{ssa.basis_size(trace.cond, {run.bound!r}):4}}",',
        '        f"largest cond {trace.cond.max(initial=1):.2e}",',
        '        f"best residual {trace.residual.min(initial=1):.2e}",',
        "    )",
    ]
    return "\n".join(lines) + "\n"


def _own_rules(run: Run) -> list[str]:
    """The rules file goes along as a module of its own, so that the script runs anywhere."""
    own = [method for method in map(methods.get, run.methods) if method.file]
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
