"""`python -m compgeno`, for when the command is not on the path."""

from compgeno.cli import main

if __name__ == "__main__":
    main()
