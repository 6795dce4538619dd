//! Quadrille's HTTP interface.
