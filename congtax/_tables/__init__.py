"""Games from tables: files of rows, data frames and sparse matrices."""
