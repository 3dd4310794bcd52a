//! The silhouette score.
