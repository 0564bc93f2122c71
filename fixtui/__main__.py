from fixtui.cli import main

main()
