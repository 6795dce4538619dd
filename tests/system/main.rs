//! The product as its users meet it: the real binary, real HTTP and a real PostgreSQL.

mod cases;
mod differential;
