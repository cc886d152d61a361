"""What both solvers stand on: the problem as arrays, and the rules as compiled kernels."""
