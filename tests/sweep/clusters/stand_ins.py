"""Stand-ins for the commands of SLURM and PBS. They run a job's script here, at once.

With a file called ``hold`` beside them a job waits, and with ``refuse`` it is turned down.
"""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

COMMANDS = ("sbatch", "squeue", "scancel", "qsub", "qstat", "qdel")


def install(folder):
    folder.mkdir()
    for command in COMMANDS:
        (folder / command).write_text(
            f'#!/bin/sh\nexec "{sys.executable}" -IS "{__file__}" "{folder}" {command} "$@"\n'
        )
        (folder / command).chmod(0o755)
    return f"{folder}{os.pathsep}{os.environ['PATH']}"


def submit(folder, script):
    if (folder / "refuse").exists():
        sys.exit("error: invalid partition specified: nowhere")
    number = 101 + len(list(folder.glob("*.sh")))
    (folder / f"{number}.sh").write_text(script.read_text())
    job = f"while [ -e hold ]; do sleep 0.1; done; bash {number}.sh; rm {number}.pid"
    with (script.parent / f"seaside-{number}.err").open("w") as log:
        process = subprocess.Popen(
            ["sh", "-c", f"read go; {job}"],
            cwd=folder,
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
    (folder / f"{number}.pid").write_text(str(process.pid))
    return number


def cancel(folder, numbers):
    for number in numbers:
        with suppress(OSError):
            os.killpg(int((folder / f"{number}.pid").read_text()), signal.SIGKILL)
        (folder / f"{number}.pid").unlink(missing_ok=True)


def jobs(folder):
    return sorted(file.stem for file in folder.glob("*.pid"))


def main(folder, command, *arguments):
    folder = Path(folder)
    if command == "sbatch":
        print(f"Submitted batch job {submit(folder, Path(arguments[0]))}")
    elif command == "qsub":
        print(f"{submit(folder, Path(arguments[0]))}.server")
    elif command == "squeue":
        print(*jobs(folder), sep="\n")
    elif command == "qstat":
        print("Job id  Name  User  Time Use  S  Queue\n------  ----  ----  --------  -  -----")
        print(*(f"{job}.server  seaside  me  0  R  batch" for job in jobs(folder)), sep="\n")
    else:
        cancel(folder, arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
