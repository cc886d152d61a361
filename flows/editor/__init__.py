"""`crewsched edit`: a page and a local server round `crewsched.editing`."""
