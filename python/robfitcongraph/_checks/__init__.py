"""The words for what is wrong with the data."""
