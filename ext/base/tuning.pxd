# Every number that trades one cost against another. None changes a proven value, though some change which of several
# equally good paths is found. A step is some ten nanoseconds of work. Fractions are in per cent or per mille, since
# only whole numbers can be constants in a .pxd file.

cdef enum:
    # Clocks
    STEPS_BETWEEN_POLLS = 16384
    WALKS_GRACE_MILLISECONDS = 250      # past the time limit, since without the walks nothing at all is known
    MOST_STEPS_OF_GRACE = 1 << 16       # likewise, for a source that is begun after the limit on the whole call
    WALKS_SPARED = 4                    # under that limit, for each later source
    LATE_SOURCES_SAMPLED = 32           # whose walks were cut off, and whose share is then expected of the rest

    # What a step buys: so many entries of an array, by what is done with each
    SKIMMED_PER_STEP = 8
    READ_PER_STEP = 4
    WRITTEN_PER_STEP = 2
    JUDGED_PER_STEP = 2                 # against a goal
    FAILURES_PER_STEP = 2               # looked through
    SWEPT_PER_STEP = 4
    PRODUCTS_PER_STEP = 64              # in the simplex

    # What takes several steps
    STEPS_PER_POP = 2                   # from a heap
    STEPS_PER_HASH = 4
    STEPS_PER_PRICED_SLOT = 3
    STEPS_PER_CHECKED_HOP = 2
    STEPS_PER_FRAME = 4                 # of the search
    STEPS_PER_FAILURE = 2
    STEPS_PER_VISIT = 2                 # of the scan
    STEPS_PER_CLIQUE = 1
    STEPS_PER_CROSSING = 6              # of an arc by a group of sources

    # Arrays that grow
    FIRST_CAPACITY = 256
    FIRST_CELLS = 16                    # of a hash table; a power of two
    GROWTH_DIVISOR = 2                  # each time by this part of their size
    LEAST_GROWN_BYTES = 256
    PLAN_WORDS_PER_NODE = 8             # a first guess, for the sieve

    # Sorting
    INSERTION_SORT_SIZE = 24
    RADIX_BITS = 10
    MARKS_PER_SORTED_ID = 24            # with fewer, reading ids off their marks beats sorting them

    # Building a graph
    BUCKET_BITS = 9                     # few enough buckets for the writes to stream
    BUCKET_SIZE_BITS = 12               # no more buckets than leave each this large
    RECORDS_AHEAD = 8                   # by which a bucket's next place is fetched early
    RECORDS_PER_THREAD = 1 << 19        # fewer are not worth waking a thread for
    EDGES_PER_CHUNK = 1 << 14
    RECORDS_PER_PASS = 1 << 23          # of a sort, or fewer if they would take more than a part of the memory limit
    SORTING_MEMORY_DIVISOR = 4
    SORTING_PASSES = 7                  # about, at most; each takes a part of the vertices, and reads all the arcs
    MOST_CHUNKS_JOINED = 64
    MOST_NARROWING_PASSES = 24          # over the edges; some eighty cost as much as the index
    RECORDS_PER_BLOCK = 512
    VERTEX_CHUNKS_PER_THREAD = 256
    RECENT_STOPS = 256                  # of a vertex's crossings, whose repeats need no sorting; a power of two
    CONTACTS_AHEAD = 8                  # by which a row's times are fetched early
    BYTES_PER_NODE = 24                 # of an index, with its waits and one thread's walks
    FLOAT_TIME_SAMPLES = 1024           # from which the usual size of a time is taken

    # Hubs under a rule on levels: the sizes of the blocks of slots that are kept in order of level
    SMALLEST_BLOCK_BITS = 7
    BLOCK_GROWTH_BITS = 4
    BLOCK_SIZES = 5

    # Links
    MOST_LINKED_ARCS = 64               # in a state's range
    LINKS_PER_ARC = 2                   # of the graph, after which no more are written
    LEVELS_AHEAD = 16                   # states by which a level's span is fetched early

    # Sharing the starts among threads
    CHUNKS_PER_THREAD = 4096            # with more, handing them out would show
    MOST_STARTS_PER_CHUNK = 32

    # Walks
    STATES_IN_CACHE = 1 << 19           # past this, prefetch
    FEEDS_AHEAD = 12                    # by how many labels each link to the next states is fetched early
    SLOTS_AHEAD = 8
    ARCS_AHEAD = 5
    STATES_AHEAD = 2
    MOST_STATES_FETCHED = 16
    ENDS_AHEAD = 8                      # likewise, for a label's own vertex and time
    FIRST_STRETCH_DIVISOR = 32          # of the span of time
    LAST_STRETCH_DIVISOR = 3
    NEARLY_ALL_PERCENT = 99             # of the targets, after which the next stretch is only a little longer
    SMALL_GROWTH_DIVISOR = 4
    SHORT_PATH_HOPS = 12                # up to which a walk is checked by itself
    LABELS_PER_GOAL = 4                 # with fewer, checking all walks beats picking the goals' own
    MOST_NEARNESS = 200                 # hops from an end; it must fit in a byte
    MOST_SURROUNDED_ENDS = 256          # since each source marks them anew

    # The scan
    FIRST_SCAN_REVIEW = 2048            # vertices reached; the next comes at twice as many
    VISITS_PER_VERTEX = 3               # with fewer by then, it gives way to walks that go breadth first
    LOOKS_PER_ARC = 128                 # at earlier visits and inlets; with more, it gives way too
    FIRST_LOOKS = 1 << 20               # beside those
    FEWEST_RIVALS_THINNED = 4
    MOST_RETRACING_BUDGETS = 10         # times the first budget, for one visit; a source starts with as much
    LEAST_RETRACING_DIVISOR = 64        # of the first budget: what a vertex gets when nothing is saved
    RETRACING_PER_VISIT = 4             # steps that are saved for it

    # Sources that share their walks
    FAR_REACH_DIVISOR = 16              # of the states: so many labels are made alone before any group
    SMALLEST_SOURCE_GROUP = 8
    LARGEST_SOURCE_GROUP = 512
    LABELS_PER_CROSSING = 4             # what one source makes alone while a group crosses an arc
    COPIED_PER_VISIT = 2                # arcs put in order of time, for what that saves the scan on a visit
    GROUP_MEMORY_DIVISOR = 64           # of the memory limit
    WAYS_MEMORY_DIVISOR = 16

    # Rounds
    FIRST_BUDGET = 20000                # search steps per open goal
    BUDGET_GROWTH = 3
    TIGHTENING_SHARE = 100              # steps for each that plain search gets
    FEW_GOALS = 4                       # with fewer open, each is tightened for longer
    SKIP_GROWTH = 3                     # of the goals passed over after each that fails
    MOST_SINKS = 256                    # tried together
    SINKS_GROWTH = 4                    # after a refutation; they shrink as much otherwise
    PASSES_BEFORE_GREEDY = 4            # over the root region
    PASSES_BEFORE_SIEVE_ESTIMATE = 8    # an estimate takes about as long
    ESTIMATE_GROWTH = 2                 # the next comes after this many times the steps so far

    # Search
    BLOCKER_MEMORY_DIVISOR = 64         # of the memory limit
    MOST_BLOCKER_BYTES = 1 << 28
    BLAME_PRICE_DIVISOR = 8             # each sweep over the suffix blames vertices this much cheaper
    GREEDY_MOVES_PER_STATE = 64

    # Tightening
    MOST_PASSES = 40
    UPDATES_IN_FIRST_PASSES = 20        # the first two; each after them has twice as many
    UPDATES_PER_SEARCH = 5
    PRICING_PER_SEARCH = 2              # steps for each that priced search gets
    MUST_VISIT_WORDS = 8                # 64 vertices are tracked in each
    MUST_VISIT_STEPS_PER_NODE = 100     # that it gets in any case
    SHRINKING_PERCENT = 90              # of a cone; if fewer nodes are left, the sets are worth finding again

    # Prices
    PRICE_SUM = 1 << 22
    LEAST_WEIGHT_PER_MILLE = 1          # of an even share, so that every weight can grow back
    WHOLE_CONE_GUESS_PERCENT = 20       # first guesses, beside the learned weights
    TIGHT_CONE_GUESS_PERCENT = 2
    HOP_GUESS_DIVISOR = 4
    AVERAGING_PERCENT = 15              # the newest update's share of the mean weights
    FAST_RATE_PERCENT = 30              # how fast weights move
    SLOW_RATE_PERCENT = 15              # in a tight cone, unless probing
    HOP_PRESSURE = 3                    # how much more the hop limit's price reacts than a vertex's
    REPEAT_MEMORY = 10                  # updates for which a vertex counts as one that walks repeat
    UPDATES_PER_PIVOT = 40
    CLIQUES_AHEAD = 4                   # by which a sweep fetches its nodes early
    MOST_CLIQUES_TRIED = 8              # for a slot, of those with the same least state

    # Packing
    PACKING_UPDATES_PER_UPDATE = 16     # of another pass
    PACKING_UPDATES_PER_SEARCH = 20
    MOST_PACKED_VERTICES = 1024         # the others get no price
    MOST_PIVOTS = 1000                  # for one new walk
    TRUST_PERCENT = 85                  # the best weights' share of those tried next

    # Far goals
    FEWEST_FAR_GOALS = 3                # that must be open
    TURNS_BEFORE_FAR_GOALS = 4          # of tightening, spent on refuting, in a round in which no goal has failed
    UPDATES_ON_ROOT = 20                # and twice as many each time
    CONE_UPDATES_PER_ROOT_UPDATE = 3
    AIMED_PERCENT = 10                  # of the goals: prices on the root learn from the cheapest of the dearest
    FAR_PERCENT = 33                    # of the goals, the dearest, whose sinks share a cone
    NEAR_PERCENT = 60                   # of what a path can pay; with less, the first updates show that it is no use
    UPDATES_PER_LOOK = 10               # at whether prices on the cone can still get there
    SHORTFALL_UPDATES = 4               # over the updates so far, it is the part that they may fall short
    FAR_CLOSED_PERCENT = 10             # of the goals, after which another cone is tried
    RATE_FADING_UPDATES = 8

    # Repair. Fights raise a vertex's price for each use beyond the first, and by a little for the first.
    REPEAT_PRICE = 1024                 # and as much again for each fight
    USE_PRICE = 150
    USE_PRICE_PER_FIGHT = 50
    NOISE_PERCENT = 50
    FADING_FIGHTS = 500                 # after which the earlier ones count for 1 / e
    STRETCH_PERCENT = 70                # the chance that a stretch reaches one hop further
    HOPS_PER_STREAK = 2                 # further at most, for each fight in a row over its vertex
    STEPS_PER_REPRICED_VERTEX = 16      # of repair, between renewals of all prices
    MOST_PASSED_WORDS = 32
    MOST_PASSED_BYTES = 1 << 26
    TIGHTENING_PER_REPAIR = 4           # steps for each that repair gets before the next turn of it
    NODES_PER_REPAIR_STEP = 2           # of the root; with fewer steps than that, repair would not finish a sweep
    SHARED_PERCENT = 5                  # of the open goals; a sweep to all that serves fewer is put off for longer

    # Trees. A vertex's price rises with each fight over it, and again for each other time at which the forest has it.
    TREE_SHARE = 20                     # steps in a first turn, for each that plain search gets
    TREE_BUDGET_GROWTH = 2
    VERTEX_PRICE = 24
    PRICE_NOISE = 16
    PRICE_PER_FIGHT = 9
    CLASH_PRICE = 100
    CLASH_PRICE_PER_FIGHT = 3
    HOPS_LOOKED_AHEAD = 32              # for a vertex that a walk is about to repeat
    MOST_FIGHTS = 1 << 16               # after which all counts are halved

    # Outbreaks
    RARE_PERCENT = 10                   # below this chance, skipping to the next transmission beats a look at each edge

    # The sieve
    SIEVE_WORDS_PER_THREAD = 1 << 21    # of plan, over all blocks: less is not worth waking a thread for
    BLOCKS_TO_SHARE = 16
    FIRST_SIEVE_WIDTH = 8               # of each goal's states, tried together
    SIEVE_WIDTH_GROWTH = 8
    LAST_SIEVE_STRETCH = 4              # times the width: no more than that go all at once
    SIEVE_MEMORY_DIVISOR = 8            # of the memory limit
