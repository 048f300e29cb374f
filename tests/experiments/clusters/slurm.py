"""A real SLURM of one node. Its daemons listen on every address, so they get a network of their
own, and a table of processes that ends with the test."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager

from tests.experiments.clusters.support import running
from tests.experiments.dispatch.work import wait_until
from tests.support.commands import PIPELINE, environment

PATH = f"{os.environ['PATH']}:/usr/sbin"
UNSHARE = ["unshare", "--net", "--pid", "--kill-child", "--mount-proc"]
# With no address but 127.0.0.1, the C library would resolve none for SLURM.
DAEMONS = """
ip link set lo up && ip address add 127.0.0.2/8 dev lo || exit
slurmctld -D & slurmd -D -N node & wait -n
"""
CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
AuthType=auth/none
CredType=cred/none
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MailProg=/bin/true
ReturnToService=2
KillWait=2
StateSaveLocation={folder}
SlurmdSpoolDir={folder}
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
NodeName=node NodeAddr=127.0.0.1 CPUs=4 RealMemory=16000
PartitionName=short Nodes=node MaxTime=30 Default=YES
"""


def why_not():
    needed = ("slurmctld", "slurmd", "sbatch", "unshare", "nsenter", "ip")
    if missing := [name for name in needed if not shutil.which(name, path=PATH)]:
        return f"needs {', '.join(missing)}: Debian's slurmctld, slurmd, slurm-client and iproute2"
    if subprocess.run([*UNSHARE, "true"], capture_output=True).returncode:
        return "needs root, to give SLURM a network of its own"
    return None


class Slurm:
    def __init__(self, daemons, variables):
        self._enter, self._variables = ["nsenter", f"--target={daemons.pid}", "--net"], variables
        self.pid = daemons.pid

    def __call__(self, *command, check=True):
        options = {"env": self._variables, "capture_output": True, "text": True, "check": check}
        return subprocess.run([*self._enter, *command], **options).stdout.split()

    def jobs(self, states="PENDING,RUNNING"):
        return sorted(self("squeue", "--noheader", "--format=%i", f"--states={states}"), key=int)

    def pipeline(self, arguments, folder, **variables):
        command = [*self._enter, *PIPELINE, *arguments]
        return running(command, folder, "pipeline.log", self._variables | variables)


@contextmanager
def running_slurm(folder):
    host = socket.gethostname().partition(".")[0]
    (folder / "slurm.conf").write_text(CONFIGURATION.format(folder=folder, host=host))
    variables = environment(SLURM_CONF=str(folder / "slurm.conf"), PATH=PATH)
    with running([*UNSHARE, "bash", "-c", DAEMONS], folder, "log", variables) as daemons:
        # Once a daemon speaks, the namespace exists, and no command can reach another SLURM.
        wait_until(lambda: "slurmd started" in daemons.said() or daemons.poll() is not None)
        assert daemons.poll() is None, daemons.said()
        slurm = Slurm(daemons, variables)
        wait_until(lambda: slurm("sinfo", "--noheader", "--format=%t", check=False) == ["idle"])
        yield slurm
