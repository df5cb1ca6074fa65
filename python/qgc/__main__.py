"""The `qgc` command."""

import sys

from ._native import run_command


def main() -> None:
    run_command(["qgc", *sys.argv[1:]])


if __name__ == "__main__":
    main()
