//! What the activities of chapter 4 share.
