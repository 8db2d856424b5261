"""Which table a sheet holds, in which shape, and what each column means."""
