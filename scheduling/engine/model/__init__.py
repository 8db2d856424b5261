"""What is to be scheduled, from the plant's orders to the kernels' arrays."""
