"""Synthetic screens: genotypes, counts and reads."""
