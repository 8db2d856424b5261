"""The paper's three stages, as it gives them."""
