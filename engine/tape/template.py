"""A small synthetic tape that shows the usual columns. Its maturities are terms, so it needs no as-of date."""

TEMPLATE_CSV = """\
Obligor,Notional,Rating,1Y PD,CDS spread (bp),LGD,Sector,Correlation,Maturity,Amortisation,Coupon,Margin,Floor,Price
Example 1: by rating,5000000,Ba2,,,45%,Healthcare,20%,6.5 years,bullet,,3.25%,0.5%,99.5
Example 2: by rating,3500000,B+,,,55%,Software,20%,4 years,bullet,,4.5%,1%,97.25
Example 3: by PD,4000000,,1.5%,,60%,Retail,20%,60 months,annuity,7.5%,,,100
Example 4: by PD,2500000,,2.25%,,60%,Software,25%,36 months,linear,8.25%,,,98
Example 5: by spread,3000000,,,250,40%,Energy,25%,7 years,bullet,6.5%,,,101.5
"""
