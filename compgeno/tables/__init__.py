"""One tolerant reader and one safe writer for every table."""
