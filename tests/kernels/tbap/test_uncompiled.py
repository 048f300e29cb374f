import os
import subprocess
import sys
from pathlib import Path


def test_uncompiled_kernels_stay_within_their_arrays():
    program = (
        "from tests.problems.tbap.weeks import awkward_week, solved\n"
        "from pipeline.problems.tbap.solvers import vns\n"
        "assert vns._MOST_EFFORT\n"
        "vns._MOST_EFFORT = 2_000\n"
        "for solver in ('greedy', 'vns', 'vns-paper'):\n"
        "    solved(awkward_week(16), solver, 40)\n"
        "assert solved(awkward_week(3), 'vns', 5_000).status == 'optimal'"
    )
    environment, root = {**os.environ, "NUMBA_DISABLE_JIT": "1"}, Path(__file__).parents[3]
    subprocess.run([sys.executable, "-c", program], env=environment, cwd=root, check=True)
