"""The solvers: their entry points, back ends, sessions and batches."""
