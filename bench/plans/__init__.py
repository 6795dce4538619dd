"""Whether plans hold up when the data is fresh, skewed or changed, and however a query is written."""
