"""Sizes past which input is refused at once. All lie well above real use."""

MIN_WEIGHT = 2
MAX_WEIGHT = 8
MAX_SPECIMENS = 250_000  # plate positions, empty wells included
MAX_WINDOW = 10_000
MAX_FILE_BYTES = 200_000_000  # a table, or screen.json; reads and VCFs are streamed
MAX_WORKBOOK_BYTES = 500_000_000  # a workbook once unpacked
MAX_WORKBOOK_CELLS = 20_000_000
MAX_COUNT_CELLS = 50_000_000  # pools x alleles
MAX_READS = 10**12  # in one pool at one allele
