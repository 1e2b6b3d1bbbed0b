"""Between the messages of the public contract and the values that the rest of the package works with."""
