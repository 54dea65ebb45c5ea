"""A one-node SLURM on loopback. It has its own configuration, key and ports, so it neither sees
nor disturbs any other on the machine."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

from driver import ENVIRONMENT, PROGRAM
from faults import wait_for

SEARCH_PATH = os.pathsep.join([str(Path(PROGRAM).parent), os.environ["PATH"], "/usr/sbin"])
CONFIGURATION = """
ClusterName=trophic
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={home}/munge.socket,cred_expire=10
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
TmpFS={home}
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=2,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=16 RealMemory=16000
PartitionName=test Nodes=ALL Default=YES State=UP
"""


class Slurm:
    def __init__(self, home):
        own = {name: value for name, value in ENVIRONMENT.items()
               if not name.startswith(("SLURM", "SBATCH", "SQUEUE", "SCANCEL", "SRUN"))}
        self.environment = own | dict(
            PATH=SEARCH_PATH,
            SLURM_CONF=f"{home}/slurm.conf",
            OMPI_MCA_oob_tcp_if_include="lo",
            OMPI_MCA_hwloc_base_binding_policy="none",
        )

    def __call__(self, *words, check=True):
        done = subprocess.run(
            [str(word) for word in words], env=self.environment, capture_output=True, text=True
        )
        assert not check or done.returncode == 0, done.stderr
        return done.stdout.strip()

    def job(self, number):
        """What SLURM knows of a job, by the names that scontrol uses."""
        words = self("scontrol", "--oneliner", "show", "job", number).split()
        return dict(word.split("=", 1) for word in words if "=" in word)

    def empty_queue(self):
        self("scancel", "--partition=test", "--full", "--signal=KILL", check=False)
        self("scancel", "--partition=test", check=False)
        wait_for(lambda: not self("squeue", "--noheader"), pause=0.5)

    @contextmanager
    def daemon(self, *words):
        with subprocess.Popen(words, env=self.environment, stdin=subprocess.DEVNULL) as process:
            try:
                yield
            finally:
                process.terminate()


def free_ports():
    with socket.socket() as first, socket.socket() as second:
        for listener in (first, second):
            listener.bind(("127.0.0.1", 0))
        return [listener.getsockname()[1] for listener in (first, second)]


@contextmanager
def private_slurm():
    if os.geteuid() != 0:
        pytest.skip("only root can start slurmd")
    for program in ("munged", "slurmctld", "slurmd", "sbatch"):
        if not shutil.which(program, path=SEARCH_PATH):
            pytest.skip(f"{program} is not installed")
    with ExitStack() as stack:
        # A socket's path must be short.
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm", dir="/tmp")))
        host = socket.gethostname().split(".")[0]
        text = CONFIGURATION.format(host=host, home=home, ports=free_ports())
        (home / "slurm.conf").write_text(text)
        (home / "munge.key").touch(mode=0o600)
        (home / "munge.key").write_bytes(os.urandom(128))
        slurm = Slurm(home)
        files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
        stack.enter_context(
            slurm.daemon("munged", "-F", "--force", f"--socket={home}/munge.socket", *files)
        )
        wait_for((home / "munge.socket").exists)
        stack.enter_context(slurm.daemon("slurmctld", "-D"))
        stack.enter_context(slurm.daemon("slurmd", "-D"))
        try:
            wait_for(lambda: slurm("sinfo", "-h", "-o%T", check=False) == "idle", 60, pause=0.5)
        except AssertionError:
            pytest.skip("SLURM does not start on this machine")
        stack.callback(slurm.empty_queue)
        yield slurm
