"""Turn a file, a download or a query's rows into dated series, however they are laid out."""
