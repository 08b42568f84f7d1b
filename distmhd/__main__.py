"""`python -m distmhd` is the `distmhd` command."""

import sys

from distmhd.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
