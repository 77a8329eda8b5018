"""Rechecking a solution in NumPy and SciPy. Nothing here may call a kernel of the solver."""
