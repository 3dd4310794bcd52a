//! Lets one transform serve arrays and data sets, owned and borrowed.

use linfa::DatasetBase;
use linfa::dataset::{AsTargets, Records};
use ndarray::{Array, Array2, ArrayBase, ArrayView2, CowArray, Data, Ix2};

use crate::Result;
use crate::estimator::input;

/// What a transformer takes: a matrix, or a linfa data set that holds one.
///
/// | In | Out |
/// |---|---|
/// | `Array2`, `ArrayView2` or a reference to any 2-D array | `Array2` |
/// | an owned data set | the same data set with new records |
/// | a reference to a data set | an owned copy with new records |
///
/// The scalers and the imputer change an owned, row-major matrix in place, without a copy.
pub trait Features: Records + sealed::Sealed {
    /// The same kind of container, owned, around values of type `E`.
    type With<E>;

    #[doc(hidden)]
    fn matrix(&self) -> ArrayView2<'_, Self::Elem>;

    #[doc(hidden)]
    fn refuse_weights(&self) -> Result<()> {
        Ok(())
    }

    /// Replaces the matrix and its column names, of which there are none or one per column.
    #[doc(hidden)]
    fn replace<E>(
        self,
        map: impl FnOnce(CowArray<'_, Self::Elem, Ix2>, &[String]) -> Result<Named<E>>,
    ) -> Result<Self::With<E>>;
}

type Named<E> = (Array2<E>, Vec<String>);

mod sealed {
    use super::{ArrayBase, Data, DatasetBase, Ix2};

    pub trait Sealed {}

    impl<D: Data> Sealed for ArrayBase<D, Ix2> {}
    impl<D: Data, T> Sealed for DatasetBase<ArrayBase<D, Ix2>, T> {}
    impl<S: Sealed> Sealed for &S {}
}

macro_rules! array_features {
    ($array:ty $(, $storage:ident)?) => {
        impl<A $(, $storage: Data<Elem = A>)?> Features for $array {
            type With<E> = Array2<E>;

            fn matrix(&self) -> ArrayView2<'_, A> {
                self.view()
            }

            fn replace<E>(
                self,
                map: impl FnOnce(CowArray<'_, A, Ix2>, &[String]) -> Result<Named<E>>,
            ) -> Result<Array2<E>> {
                Ok(map(self.into(), &[])?.0)
            }
        }
    };
}
array_features!(Array2<A>);
array_features!(ArrayView2<'_, A>);
array_features!(&ArrayBase<D, Ix2>, D);

impl<A, T: AsTargets> Features for DatasetBase<Array2<A>, T> {
    type With<E> = DatasetBase<Array2<E>, T>;

    fn matrix(&self) -> ArrayView2<'_, A> {
        self.records.view()
    }

    fn refuse_weights(&self) -> Result<()> {
        input::refuse_weights(self)
    }

    fn replace<E>(
        self,
        map: impl FnOnce(CowArray<'_, A, Ix2>, &[String]) -> Result<Named<E>>,
    ) -> Result<Self::With<E>> {
        let names = Names::of(&self);
        let (records, features) = map(self.records.into(), &names.features)?;
        let dataset = DatasetBase::new(records, self.targets).with_weights(self.weights);
        Ok(Names { features, ..names }.attach(dataset))
    }
}

impl<A, D: Data<Elem = A>, T: AsTargets<Elem: Clone>> Features
    for &DatasetBase<ArrayBase<D, Ix2>, T>
{
    type With<E> = DatasetBase<Array2<E>, Array<T::Elem, T::Ix>>;

    fn matrix(&self) -> ArrayView2<'_, A> {
        self.records.view()
    }

    fn refuse_weights(&self) -> Result<()> {
        input::refuse_weights(self)
    }

    fn replace<E>(
        self,
        map: impl FnOnce(CowArray<'_, A, Ix2>, &[String]) -> Result<Named<E>>,
    ) -> Result<Self::With<E>> {
        let names = Names::of(self);
        let (records, features) = map(self.records.view().into(), &names.features)?;
        let dataset = DatasetBase::new(records, self.targets.as_targets().to_owned());
        Ok(Names { features, ..names }.attach(dataset.with_weights(self.weights.clone())))
    }
}

/// The names of a data set's columns, which linfa drops whenever the records change.
pub(crate) struct Names {
    features: Vec<String>,
    targets: Vec<String>,
}

impl Names {
    pub(crate) fn of<R: Records, T: AsTargets>(dataset: &DatasetBase<R, T>) -> Self {
        // The records and targets are public fields, so the names may have gone stale.
        let current = |names: &[String], columns| match names.len() == columns {
            true => names.to_vec(),
            false => Vec::new(),
        };
        Self {
            features: current(dataset.feature_names(), dataset.nfeatures()),
            targets: current(dataset.target_names(), dataset.ntargets()),
        }
    }

    pub(crate) fn attach<R: Records, T: AsTargets>(
        self,
        dataset: DatasetBase<R, T>,
    ) -> DatasetBase<R, T> {
        dataset.with_feature_names(self.features).with_target_names(self.targets)
    }
}
