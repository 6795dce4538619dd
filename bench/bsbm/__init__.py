"""The Berlin SPARQL Benchmark, through its own generator and driver."""
