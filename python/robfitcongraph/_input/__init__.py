"""From what people give to a checked problem, and wording what is wrong with it."""
