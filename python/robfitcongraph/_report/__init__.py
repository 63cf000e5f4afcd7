"""The command, and the page that it writes."""
