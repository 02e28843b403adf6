"""The largest inputs that are accepted."""

MAX_STATIONS = 128
MAX_PERIODS = 288
MAX_PATTERNS = 4096
MAX_TRAINS = 10_000
MAX_TIMED_TRAINS = 500
MAX_PATHS = 25_000_000
MAX_PRODUCTS = 16
MAX_READY_TIMES = 96  # of one origin
MAX_PASSENGER_TRAINS = 2000  # in one direction
MAX_MINUTES = 96 * 60  # of a timed case's clock times and durations
MAX_FEED_BYTES = 4 * 2**30  # of one file of a GTFS feed, unpacked
MAX_FEED_CALLS = 5_000_000  # at the stations of the line
MAX_FREQUENCY_TRAINS = 50_000
MAX_FILE_BYTES = 256 * 2**20

# Products of several inputs must stay far inside the range of a double.
LARGEST_NUMBER = 1e15
SMALLEST_DIVISOR = 1e-9
