"""Barcodes, instruments and lanes."""
