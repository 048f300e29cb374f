"""Samples are replayed a block at a time, side by side, so that the loops over them vectorise.

Times are stored as ``[block, task or vessel, lane]``: a lane is one sample.
"""

import numpy as np
from numpy.typing import NDArray

LANES = 128

Indices = NDArray[np.int64]
Numbers = NDArray[np.float64]
Flags = NDArray[np.bool_]
