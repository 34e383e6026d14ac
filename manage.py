#!/usr/bin/env python3
from riskapp.cli import main

if __name__ == "__main__":
    main()
