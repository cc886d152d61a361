"""The judge of rosters, and of who drives what on which date. It shares no logic with a search."""
