"""Two sets of schedules side by side."""
