//! `serde` for the types whose form is not simply their fields.

use std::borrow::Cow;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::analysis::{FillHoles, NodeKind};
use crate::{Algo, Backend, Bitmap, Error, Mask, Shape, Volume};

/// As the text that the command takes.
macro_rules! as_text {
    ($($option:ty),*) => {$(
        impl Serialize for $option {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $option {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(D::Error::custom)
            }
        }
    )*};
}

as_text!(Algo, Backend, FillHoles);

impl Serialize for NodeKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// As its message.
impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Mask")]
struct Packed<'a> {
    shape: Shape,
    words: Cow<'a, [u64]>,
}

/// As its shape and its [words](Mask::words).
impl Serialize for Mask {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let packed = Packed {
            shape: self.shape(),
            words: self.words().into(),
        };
        packed.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Mask {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Packed { shape, words } = Packed::deserialize(deserializer)?;
        Self::from_words(shape, words.into_owned()).map_err(D::Error::custom)
    }
}

macro_rules! as_mask {
    ($($wrapper:ty),*) => {$(
        impl Serialize for $wrapper {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                Mask::serialize(self, serializer)
            }
        }

        impl<'de> Deserialize<'de> for $wrapper {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Mask::deserialize(deserializer)?.try_into().map_err(D::Error::custom)
            }
        }
    )*};
}

as_mask!(Bitmap, Volume);
