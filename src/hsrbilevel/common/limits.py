"""The largest inputs that are accepted."""

MAX_STATIONS = 128
MAX_PERIODS = 288
MAX_PATTERNS = 4096
MAX_TRAINS = 10_000
MAX_TIMED_TRAINS = 500
MAX_PATHS = 25_000_000
MAX_FILE_BYTES = 256 * 2**20

# Products of several inputs must stay far inside the range of a double.
LARGEST_NUMBER = 1e15
SMALLEST_DIVISOR = 1e-9
