from sunproof._cli.main import main

main()
