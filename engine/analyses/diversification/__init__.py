"""Whether tranches diversify, and what drives them."""
