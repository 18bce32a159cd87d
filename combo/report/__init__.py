"""The HTML report: one self-contained page for `combine`, `tune`, `evaluate` and `qe predict`.

Workers turn each segment into an entry, a digest sums the entries and keeps the riskiest, and the page
holds the digest as data that the scripts in assets/ draw.
"""
