"""The formats of the papers and of the public benchmarks."""
