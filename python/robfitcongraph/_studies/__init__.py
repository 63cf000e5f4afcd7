"""What takes more than one fit."""
