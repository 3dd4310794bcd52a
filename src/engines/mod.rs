//! Other crates' estimators, behind our contract.

pub(crate) mod linfa;

crate::estimator::keyword_enum! {
    /// Whose estimators do the fitting.
    Engine as "engine" {
        /// Ours, and linfa's for the models that we do not write.
        Mlshop = "mlshop",
        /// Those of the linfa crates alone.
        Linfa = "linfa",
    }
}
