"""How a schedule stands up to late running."""
