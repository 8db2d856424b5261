"""Whether the change to cells is worth making."""
