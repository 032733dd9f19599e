"""A short Python program that repeats a run."""

from ssa_explorer.runs.compute import ILU_OPTIONS
from ssa_explorer.runs.run import Run

_START_VECTORS = {
    "random": "ssa.random_vector(n, seed={seed})",
    "e1": "np.eye(1, n)[0]",
    "e1-perturbed": "np.eye(1, n)[0] + 1e-15",
    "ones": "np.ones(n)",
    "own": "problem.b",
}
_PRECONDITIONERS = {
    "jacobi": ("from scipy.sparse import diags_array", "diags_array(1 / A.diagonal())"),
    "ilu": (
        "from scipy.sparse.linalg import LinearOperator, spilu",
        f"LinearOperator(A.shape, spilu(A.tocsc(), **{ILU_OPTIONS!r}).solve, dtype=A.dtype)",
    ),
}
_UPLOAD_REMARK = "  # an upload: on another machine, put the file's path here"


def python_script(run: Run) -> str:
    """Every value goes through repr(), so that no name can become code."""
    if run.b in _START_VECTORS:
        loaders, b = "load_matrix", _START_VECTORS[run.b].format(seed=run.seed)
    else:
        loaders, b = "load_matrix, load_vector", f"load_vector({run.b!r}){_UPLOAD_REMARK}"
    needs, M = _PRECONDITIONERS.get(run.precond, (None, None))
    imports = [
        line for line in ("import numpy as np" if b.startswith("np.") else "", needs) if line
    ]
    remark = _UPLOAD_REMARK if run.matrix.startswith("upload/") else ""
    lines = [
        '"""Repeats a run of the sketch-and-select Arnoldi explorer."""',
        "",
        *([*imports, ""] if imports else []),
        "import ssa_core as ssa",
        f"from ssa_explorer import {loaders}",
        "",
        f"problem = load_matrix({run.matrix!r}){remark}",
        "A, n = problem.A, problem.A.shape[0]",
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
