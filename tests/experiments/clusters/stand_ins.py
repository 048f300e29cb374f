"""Stand-ins for the commands of PBS. They run a job's script here, at once.

With a file called ``hold`` beside them a job waits, and with ``hide`` qstat does not know it.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

HELD = "    comment = Not Running: Insufficient amount of reso\n\turce: ncpus"


def install(folder):
    folder.mkdir()
    for command in ("qsub", "qstat", "qdel"):
        (folder / command).write_text(
            f'#!/bin/sh\nexec "{sys.executable}" -IS "{__file__}" "{folder}" {command} "$@"\n'
        )
        (folder / command).chmod(0o755)
    return f"{folder}{os.pathsep}{os.environ['PATH']}"


def submit(folder, script):
    number = 100 + int(script.stem.removeprefix("job"))
    (folder / f"{number}.sh").write_text(script.read_text())
    job = f"while [ -e hold ]; do sleep 0.1; done; bash {number}.sh; rm {number}.pid"
    with (script.parent / f"{number}.server.ER").open("w") as log:
        process = subprocess.Popen(
            ["sh", "-c", f"read go; {job}"],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    (folder / f"{number}.pid").write_text(str(process.pid))
    print(f"{number}.server")


def cancel(folder, numbers):
    for number in numbers:
        with suppress(OSError):
            os.killpg(int((folder / f"{number}.pid").read_text()), signal.SIGTERM)
        (folder / f"{number}.pid").unlink(missing_ok=True)


def jobs(folder):
    return sorted(file.stem for file in folder.glob("*.pid"))


def describe(folder, numbers):
    known = set() if (folder / "hide").exists() else {*numbers} & {*jobs(folder)}
    state = f"Q\n{HELD}" if (folder / "hold").exists() else "R"
    for number in known:
        print(f"Job Id: {number}.server\n    Job_Name = seaside\n    job_state = {state}\n")
    if unknown := {*numbers} - known:
        sys.exit(f"qstat: Unknown Job Id {min(unknown)}.server")


def main(folder, command, *arguments):
    if command == "qsub":
        submit(Path(folder), Path(arguments[0]))
    elif command == "qstat":
        describe(Path(folder), arguments[1:])
    else:
        cancel(Path(folder), arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
