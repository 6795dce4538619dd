//! Quadrille's work in PostgreSQL: catalog, dictionary, loader, queries and updates.
