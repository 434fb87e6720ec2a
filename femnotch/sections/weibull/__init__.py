"""[weibull]: the Weibull stress of every plastic model, which the other sections on cleavage build on."""
