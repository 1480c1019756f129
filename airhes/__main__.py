"""The `airhes` command, which `python -m airhes` runs too."""

from scenarios.cli import main

if __name__ == "__main__":
    main()
