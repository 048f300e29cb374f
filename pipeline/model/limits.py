"""The largest instances that we accept. Each limit lies far above real use."""

MAX_TASKS = 20_000
MAX_CRANES = 100
MAX_BAY = 10_000
MAX_PAIRS = 500_000

MAX_VESSELS = 2_000
MAX_BERTHS = 200
MAX_HORIZON = 20_000
MAX_PROFILES = 1_000
MAX_FLOWS = 200_000
MAX_CRANE_CAPACITY = 10_000
# Summed over vessels: profiles × steps at which each might start.
MAX_START_CHOICES = 10_000_000

MAX_TIME = 1e9
MAX_AMOUNT = 1e12
MAX_NAME_LENGTH = 200
