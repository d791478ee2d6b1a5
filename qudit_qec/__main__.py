"""``python -m qudit_qec``."""

from __future__ import annotations

from qudit_qec.cli.main import main

if __name__ == "__main__":
    main()
