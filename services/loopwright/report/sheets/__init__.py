"""An answer as flat tables, for CSV files and the sheets of a workbook. Plans are numbered from 1."""
