//! Other crates' estimators, behind our contract.

pub(crate) mod linfa;

mlshop_estimators::estimator::keyword_enum! {
    /// Whose estimators do the fitting.
    Engine as "engine" {
        /// Ours.
        Mlshop = "mlshop",
        /// Those of the linfa crates. For some models that they lack here, ours run with a note.
        Linfa = "linfa",
    }
}
