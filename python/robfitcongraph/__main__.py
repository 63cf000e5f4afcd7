"""``python -m robfitcongraph`` is the command."""

import sys

from ._report.command import main

if __name__ == "__main__":
    sys.exit(main())
