"""The relaxation on other solvers: OSQP, Clarabel and MOSEK."""
