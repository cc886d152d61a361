"""Local search: two duties exchange runs of tasks."""
