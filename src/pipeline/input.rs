//! What a pipeline works on.

use std::borrow::Cow;

use crate::{Bitmap, Labels, Mask, Shape, Volume};

/// A mask, or labels that are each worked on as if alone. Make one with `into`.
///
/// A mask that is given by value is thinned where it lies, unless a later stage needs it.
#[derive(Clone, Debug)]
pub struct Input<'a>(pub(super) Objects<'a>);

#[derive(Clone, Debug)]
pub(super) enum Objects<'a> {
    Mask(Cow<'a, Mask>),
    Labels(Cow<'a, Labels>),
}

impl Input<'_> {
    /// The extent.
    pub fn shape(&self) -> Shape {
        match &self.0 {
            Objects::Mask(mask) => mask.shape(),
            Objects::Labels(labels) => labels.shape(),
        }
    }

    pub(super) fn is_labels(&self) -> bool {
        matches!(self.0, Objects::Labels(_))
    }
}

macro_rules! input_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Input<'_> {
            fn from(source: $source) -> Self {
                Self(Objects::$variant(Cow::Owned(source.into())))
            }
        }

        impl<'a> From<&'a $source> for Input<'a> {
            fn from(source: &'a $source) -> Self {
                Self(Objects::$variant(Cow::Borrowed(source)))
            }
        }
    )*};
}

input_from!(Mask => Mask, Bitmap => Mask, Volume => Mask, Labels => Labels);
