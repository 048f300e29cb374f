"""The largest instances that we accept. Each limit lies far above real use."""

MAX_VESSELS = 2_000
MAX_QUAYS = 50
MAX_BERTHS = 200  # On all quays together.
MAX_CRANES_A_QUAY = 60  # The search keeps the cranes on a vessel as the bits of one number.
MAX_METRES = 100_000
MAX_STEP = 100_000  # Of any time in the file.
MAX_STAY = 5_000  # Steps of work on one vessel, with its fewest cranes.
MAX_PERIODS = 2_000  # In one list of tides, closures, outages or depths.
