"""`python start.py` opens the explorer, and `python start.py test` runs the tests.

Both first install the project into `.venv` beside this file. Other arguments go to
`ssa-explorer`, or after `test` to pytest.
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Install once for each state of pyproject.toml, so that later starts need no network."""
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras}.txt"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state:
        return
    print("Installing into .venv; this takes a minute or two, once.", file=sys.stderr, flush=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable"]
    if _fails([sys.executable, "-m", "venv", str(ENVIRONMENT)]) or _fails([*pip, f".{extras}"]):
        sys.exit("The installation failed; the reason is above. Fix it and start again.")
    if _fails([*pip, ".[fast]"]):  # Numba comes to a new Python some months late
        print("Numba could not be installed, so runs will be slower.", file=sys.stderr)
    stamp.write_text(state)


def _fails(command: "list[str]") -> bool:
    return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) != 0


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file must start on any Python)
        sys.exit(f"The explorer needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    arguments = sys.argv[1:]
    if arguments[:1] == ["test"]:
        install("[test]")
        os.chdir(ROOT)
        spread = ["-n", "auto", "--maxprocesses", "4", "--dist", "worksteal"]
        arguments = ["pytest", *spread, *arguments[1:]]
    else:
        install("")
        arguments = ["ssa_explorer.cli", *arguments]
    command = [str(PYTHON), "-m", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # the child gets Ctrl-C too, and acts on it
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main()
