"""A second, deliberately plain statement of what a study means, to check Loopwright against.

It reads clean JSON-like tables with loops and dictionaries, uses one big constant, and imports nothing from
`loopwright`. Keep it that way: it is worth something only while it cannot share a mistake with the product.
"""
