//! What the activities of chapter 6 share.
