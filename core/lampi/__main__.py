"""`python -m lampi` is the `lampi` command."""

from lampi.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
