#!/usr/bin/env python3
from plant.site.cli import main

if __name__ == "__main__":
    main()
