//! What the binaries share. Not part of the library's API.
