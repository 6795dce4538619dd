"""Quadrille against Oxigraph and Virtuoso. Each part measures one store, and lists its rows of the table."""
