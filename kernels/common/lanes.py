"""Samples are replayed a block at a time, side by side, so that the loops over them vectorise.

Times are stored as ``[block, task or vessel, lane]``: a lane is one sample, as in SIMD.
"""

# Samples in a block. More would vectorise better; fewer would reject a poor plan sooner.
LANES = 128
