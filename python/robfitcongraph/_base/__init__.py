"""What every other folder builds on: errors, names, graphs, tables, and the core's loader."""
