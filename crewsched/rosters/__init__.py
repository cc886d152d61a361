"""From a week's duties to the crews that work them. A roster repeats, so its week is a circle."""
