"""From a week's duties to the crews that work them. The week's duties are taken to repeat."""
