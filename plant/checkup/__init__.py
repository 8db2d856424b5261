"""What in a plant's data will distort results, and how to mend it. No Django here."""
