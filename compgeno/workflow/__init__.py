"""The steps of a screen, put together from the parts below. The library's entry points."""
