"""From a cell's text to a number, time or date."""
