"""The instruments: an HTTP client, clocks, memory and disk gauges, and tables."""
