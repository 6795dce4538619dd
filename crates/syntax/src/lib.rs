//! SPARQL request text to Quadrille's algebra.

pub mod algebra;
