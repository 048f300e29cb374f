"""The largest files that we read. Each limit lies far above real use."""

MEGABYTE = 1_000_000

MAX_FILE_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 20 * MEGABYTE

MAX_NESTING = 40
MAX_JSON_VALUES = 1_500_000
MAX_YAML_VALUES = 300_000  # With every alias expanded.
MAX_YAML_ALIASES = 20_000

MAX_SHEETS = 500
MAX_ROWS = 100_000
MAX_COLUMNS = 1_000
MAX_CELLS = 2_000_000
MAX_PROFILE_STEPS = 1_000_000  # Of all the profiles that one call list gives.

TOO_DEEP = f"is nested deeper than the limit of {MAX_NESTING} levels."
TOO_MANY_SHEETS = f"has more sheets than the limit of {MAX_SHEETS}."
