from plant.site.cli import main

main()
