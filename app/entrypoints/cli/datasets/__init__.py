"""Public data sets: fetching them and writing their protocols."""
