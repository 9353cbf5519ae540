"""Files for machines, rendered from a screen and its schedule, and read back for checking."""
