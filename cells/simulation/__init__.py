"""How lots flow through the plant over time."""
