"""Tables as people save them: CSV, Excel, Stata, SPSS and Parquet, read one way."""
