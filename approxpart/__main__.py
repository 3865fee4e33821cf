"""`python -m approxpart`."""

import sys

from approxpart.cli import main

if __name__ == "__main__":
    sys.exit(main())
