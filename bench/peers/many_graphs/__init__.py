"""Our own workload, over many graphs that overlap."""
