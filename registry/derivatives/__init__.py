"""NDFs, swaps, flexible options and CDS, from registration to maturity."""
