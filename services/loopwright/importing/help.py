"""What each choice of an import means, for the command's help and the page's form."""

COLUMN_HELP = {
    "site": "the customer, or its town",
    "quantity": "how much; credits are below zero",
    "item": "the product",
    "date": "the day of the line",
    "origin": "the site that shipped it, for today's flows and lanes",
    "city": "the customer's town",
    "region": "its state or province",
    "country": "its country",
    "postcode": "its postcode",
    "latitude": "its latitude, which beats an address",
    "longitude": "its longitude",
    "origin_city": "the origin's town",
    "origin_region": "its state or province",
    "origin_country": "its country",
}
MARK_HELP = {
    "only": "read only such lines",
    "skip": "leave out such lines",
    "credits": "such lines net off, whatever their sign",
    "returns": "such lines go to the table returns",
}
OPTION_HELP = {
    "by": "the length of a period (default: year)",
    "table": "what the lines are (default: demand)",
    "returned_as": 'the name of a returned item, such as "used {}" (default: its own)',
    "cluster": "merge the customers into N, by place and quantity",
    "forecast": "project demand for these years; past sales become history",
    "growth": "of the forecast, by the year, such as 5% (default: 0)",
    "cost_per_km": "the cost of carrying one unit one kilometre",
    "postcodes": "a GeoNames postal file, to locate postcodes",
    "sheet": "of a workbook (default: the first that has the columns)",
    "dates": "the order of day, month and year, where the dates do not show it",
    "decimal": "the decimal sign, where the quantities do not show it",
}
