"""The Parquet under the output folder. It is the record; the warehouse is built from it."""
