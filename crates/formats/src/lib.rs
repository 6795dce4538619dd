//! RDF documents and SPARQL results, read and written as streams.
