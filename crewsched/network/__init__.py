"""Places, travel times, fleets and tasks: the facts that the judge and the searches share."""
