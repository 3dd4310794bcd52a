//! What the activities of chapter 3 share.
