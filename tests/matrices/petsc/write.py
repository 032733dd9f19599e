"""Wrote the files beside it, run by Debian's python3 with python3-petsc4py-real (PETSc 3.18.5)."""

from pathlib import Path

from petsc4py import PETSc

ROWS = [[2, 0, -1.5, 0], [0, 3, 0, 0], [0.25, 0, 4, 7], [0, -6, 0, 5]]


def matrix(kind):
    A = PETSc.Mat().create()
    A.setSizes([4, 4])
    A.setType(kind)
    A.setUp()
    for i, row in enumerate(ROWS):
        for j, value in enumerate(row):
            if value:
                A.setValue(i, j, value)
    A.assemble()
    return A


def write(name, *objects, layout=None):
    path = str(Path(__file__).with_name(name))
    viewer = PETSc.Viewer()
    viewer = viewer.createBinary(path, "w") if name.endswith("bin") else viewer.createASCII(path)
    if layout:
        viewer.pushFormat(layout)
    for item in objects:
        item.view(viewer)
    viewer.destroy()
    Path(f"{path}.info").unlink(missing_ok=True)


A, b = matrix("aij"), PETSc.Vec().createWithArray([1, -2, 0.5, 8])
x, order = PETSc.Vec().createWithArray([9.0, 8, 7, 6]), PETSc.IS().createGeneral([3, 1, 0, 2])
write("matrix.bin", A)
write("vector.bin", b)
write("system.bin", A, b, order, x)
write("dense.bin", matrix("dense"), b, layout=PETSc.Viewer.Format.NATIVE)
write("matrix.txt", A)
write("vector.txt", b)
write("matlab.txt", A, layout=PETSc.Viewer.Format.ASCII_MATLAB)
