"""`python -m services.cli` is `pumploop`."""

from services.cli.main import main

if __name__ == "__main__":
    main()
