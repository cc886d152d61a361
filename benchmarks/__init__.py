"""Speed and quality, measured on real data. docs/benchmarks.md has the commands and results."""
