"""CSV, Excel and JSON to and from tables, as people save them. Knows no supply chain."""
