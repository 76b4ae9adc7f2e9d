"""A tranche's risk at the horizon as it is seen at each year's end on the way."""
