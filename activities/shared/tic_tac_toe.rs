//! What Activities 1.01 to 1.03 share.
