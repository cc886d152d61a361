"""The roster rules as the search has them.

Each family has `Limits`, `limits_of`, and `faults`: how far a row of the grid is from legal, in
seconds. A family about the order of days also has `advance`, which takes one day further a state
that remembers just enough, and gives None where that day is not allowed.
"""
