"""How each store is loaded, started and measured."""
