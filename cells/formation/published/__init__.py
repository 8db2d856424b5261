"""The three published methods, as their papers give them."""
