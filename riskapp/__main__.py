from riskapp.cli import main

main()
