"""Games from tables: files of rows, and data frames."""
