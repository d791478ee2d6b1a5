"""``python -m qudit_qec``."""

from qudit_qec.cli.main import main

if __name__ == "__main__":
    main()
