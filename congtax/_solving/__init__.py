"""The public entry points to the kernels."""
