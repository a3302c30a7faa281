from clsc.cli import main

main()
