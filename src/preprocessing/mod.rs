//! Scalers and encoders.
