"""Allele counts per pool, from tables, VCFs and reads."""
