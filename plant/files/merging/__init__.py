"""From recognised sheets to typed rows, laid over a plant."""
