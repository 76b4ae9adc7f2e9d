"""A small synthetic tape that shows the usual columns."""

TEMPLATE_CSV = """\
Obligor,Notional,Rating,1Y PD,Spread (bp),LGD,Sector,Asset correlation
Example 1: by rating,5000000,Ba2,,,45%,Healthcare,20%
Example 2: by rating,3500000,B+,,,55%,Software,20%
Example 3: by PD,4000000,,1.5%,,60%,Retail,20%
Example 4: by PD,2500000,,2.25%,,60%,Software,25%
Example 5: by spread,3000000,,,250,40%,Energy,25%
"""
