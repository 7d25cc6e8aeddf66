"""Every number of the package's that trades one cost against another. The kernel's are in `ext/base/tuning.pxd`.

None changes a proven value, though those for `isolate` change which vertices its heuristic picks.
"""

# Numbering ids
ROWS_PER_CHUNK = 1 << 16  # which bounds the temporary arrays and keeps them in cache
ROWS_PER_SCANNED_BATCH = 1 << 20  # of a lazy table
ROWS_PER_GROUP_BATCH = 1 << 16  # of the groups that an expression encodes together
FEW_ROWS = 2_000  # below which sorting is quickest
FEW_TEXTS = 400  # below which NumPy sorts them sooner than Polars does
FEW_IDS = 16  # fewer are looked up more quickly one at a time

# An index for one call, of the edges near its starts
FEWEST_NARROWED_ROWS = 1 << 16
NARROWING_DIVISOR = 8  # of the rows, and of the vertices: with more, it takes all

# Memory
SHARE_OF_FREE_MEMORY = 0.8
NUMBER_BYTES_PER_EDGE = 8
SORTING_BYTES_PER_EDGE = 32  # about what numbering ids or building an index needs at the least
NUMBERING_BYTES_PER_VALUE = 128  # on top of that, for each distinct one
BYTES_PER_ID = 48  # with the means to look it up
LOOKUP_BYTES_PER_ROW = 256  # of a side table
SIZES_BYTES_PER_VERTEX = 32
DEGREE_BYTES_PER_EDGE = 112
SQL_BYTES_PER_VALUE = 32
READING_BYTES_PER_BYTE, READING_BYTES_PER_CELL = 3, 48  # of a file, from its bytes to its table
READING_BYTES = 2**26  # for Polars' threads
OVERLAP_BYTES = 112  # at the peak, for each two stays that meet

# What decoding a result takes, on top of the kernel's arrays
NARROW_BYTES = 8  # an id of up to 64 bits
WIDE_BYTES = 16  # any other id, a cost, or a value of an edge's other columns
ROW_BYTES = 20  # a time, hops and flags
SPREAD_ROW_BYTES = 72  # its counts, and then their columns
PROOF_BYTES = 24
LISTED_STEP_BYTES = 24  # in the column `path`
SHOWN_STEP_BYTES = 68  # as a row of its own, with the search for its edge

# Batches of sources
BATCH_BYTES = 2**26  # of encoded rows
BATCH_MEMORY_DIVISOR = 16  # of the memory limit
LISTING_BYTES = 2**27  # of chains or cycles, decoded: a batch that needs more is split
LISTING_MEMORY_DIVISOR = 4
FIRST_BATCH_PER_THREAD = 4
BATCH_GROWTH = 4  # and they shrink as much after running out of memory

# Sources that are merged by joining them
FEWEST_JOINED_SOURCES = 24
SAMPLED_SOURCES = 8
JOINING_STEPS_PER_ARC = 4  # that the walks of all sources must take
JOINING_BYTES_PER_EDGE = 128

# Clocks
POLL_SECONDS = 0.05
PROGRESS_BAR_SECONDS = 2.0  # after which a bar shows
HURRIED_SECONDS = 0.1  # per source, once a call is sure to raise
TINY_WORK = 20_000  # sources times arcs: about the work that it takes to start a team of threads
TINY_SECONDS, TINY_SECONDS_PER_SOURCE = 0.02, 0.002  # that a tiny question is tried for
TINY_ROWS = 5_000  # of a table that is indexed on the calling thread; the kernel starts no other for so few

# SQL
MOST_UNDECODED_ROWS = 1 << 9  # of a question that waits for others
ROWS_PER_FRAME = 1 << 14
HOST_POLL_SECONDS = 0.25

# Executors
JOBS_PER_WORKER = 8  # enough to even out hard sources
MOST_SOURCES_PER_JOB = 1024
LEAST_SHARED_SIEVE = 5 * 10**7  # words of the plan times blocks: below this, sending costs more than summing
MOST_INDEX_SENDS = 3  # for one job
QUIET_SECONDS = 1.0  # without a result, after which jobs may be stranded

# `isolate` counts its own work in the kernel's steps, of which a core takes some 30 million a second
STEPS_PER_CALL = 15_000
STEPS_PER_PASS = 1_500
ENTRIES_PER_STEP = 4
PAIRS_PER_STEP = 16
ENTRIES_AT_ONCE = 1 << 18  # of witnesses, where they have to be written out
WITNESS_BYTES_PER_ROW = 128  # of the first answer, with room for later witnesses and for sorting
WITNESS_BYTES_PER_STEP = 96
JUMP_BYTES = 24  # per step, for each doubling of the longest path

# The greedy strategy. Its limits rise to a number of first answers, so that a large question gets its trials too.
STEPS_TO_GROW, ANSWERS_TO_GROW = 200_000_000, 20
STEPS_TO_IMPROVE, ANSWERS_TO_IMPROVE = 150_000_000, 20
SMALL_IMPROVEMENT_ANSWERS = 200  # a small question gets only these, and twice what growing took
LEAST_STEPS_TO_IMPROVE = 8_000_000  # per vertex of an exchange
STEPS_TO_CUT = 120_000_000  # not scaled down for a small question, which runs out of groups to try
FIRST_HOPS_DIVISOR, CUTS_DIVISOR, UPSTREAM_DIVISOR, EXCHANGE_DIVISOR = 3, 2, 4, 2  # of the work for improving
ORDERING_DIVISOR = 2  # of the work for growing
CHOOSING_SHARE = 0.75  # of what is left of `total_time_limit`, under `undecided="keep"`; the rest is for counting
LARGEST_EXCHANGE = 8
LEAST_ROUNDS, LEAST_TRIES_PER_ROUND = 8, 3  # however short the work

# Its cuts
MOST_SWEPT, SWEPT_PER_VERTEX = 128, 8
MOST_DETOURS = 16
CUT_ROUNDS_PER_VERTEX = 8
BALANCING_ROUNDS = 16
CONGESTION_POWER = 6  # a vertex's congestion is its load to this power
