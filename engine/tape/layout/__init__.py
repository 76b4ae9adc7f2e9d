"""From a sheet to a table: its headers, what its columns mean, and which rows are positions."""
