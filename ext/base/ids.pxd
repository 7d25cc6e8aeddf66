# The kinds of number that name something. Each counts from 0, and NONE stands for none.

from libc.stdint cimport uint32_t

ctypedef uint32_t VertexId  # a vertex, as the edges number them
ctypedef uint32_t RowId     # a row of the edges
ctypedef uint32_t StateId   # a distinct arrival: a vertex, a time and a level
ctypedef uint32_t SlotId    # a distinct departure, likewise
ctypedef uint32_t ArcId     # an edge of the index, from a slot to a state
ctypedef uint32_t NodeId    # a state or a slot of a region, which numbers both in one range
ctypedef uint32_t LevelId   # the rank of an edge's `same`, amount and trip
ctypedef uint32_t TripId    # a trip, as the edges number them
