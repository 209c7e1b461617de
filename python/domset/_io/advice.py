"""Phrases that several refusals and warnings share."""

SAY_COLUMNS = "name the two columns that hold the edges with columns= (--columns)"
SAY_VALUES = (
    "use Distances (--format distances), or say length=True (--length) or at_least= (--at-least)"
)
POINTS = "coordinates, not edges; use Points (--format points)"
COVER_TABLE = "a 0/1 table of who covers whom, not edges; use Graph.from_sets (--format sets)"
DISTANCES = "distances, use Distances (--format distances)"
