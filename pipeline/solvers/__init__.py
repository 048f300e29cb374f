"""One signature over the kernels, HiGHS, CP-SAT and users' own functions."""
