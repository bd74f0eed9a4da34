"""Array types, compilation and checks, with no statistics of their own."""
