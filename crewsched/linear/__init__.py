"""Linear and integer programmes, which HiGHS solves."""
