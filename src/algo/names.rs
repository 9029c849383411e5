use std::{fmt, str::FromStr};

use crate::Error;

/// A doc test that thins one shape and shows the result beside it.
macro_rules! example {
    ($algo:ident: $($before:literal => $after:literal)*) => {
        concat!(
            "```\n# use wirethin::{Algo, Bitmap};\nlet rows = [\n",
            $("    (\"", $before, "\", \"", $after, "\"),\n",)*
            "];\n",
            "let before = Bitmap::from_drawing(&rows.map(|row| row.0).join(\" \"));\n",
            "let after = Bitmap::from_drawing(&rows.map(|row| row.1).join(\" \"));\n",
            "assert_eq!(wirethin::thin(&before, Algo::", stringify!($algo), ")?, after);\n",
            "# Ok::<(), wirethin::Error>(())\n```",
        )
    };
}

/// A thinning algorithm. Outside the image is background, and every back end gives the same pixels.
///
/// Each example draws the input on the left and its skeleton on the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algo {
    /// Zhang and Suen, "A fast parallel algorithm for thinning digital patterns", 1984. 8-connected. It
    /// erases a 2x2 block and shortens thick diagonals.
    #[doc = example!(ZhangSuen:
        "#######..##" => "..........."
        "#######..##" => ".####......"
        "#######...." => "..........."
        "###........" => "..........."
        "###........" => "..........."
    )]
    ZhangSuen,
    /// Guo and Hall, "Parallel thinning with two-subiteration algorithms", 1989. 8-connected; keeps
    /// topology. The default for images, and equal to scikit-image's `thin`.
    #[doc = example!(GuoHall:
        "#######..##" => "..........."
        "#######..##" => "..####...#."
        "#######...." => ".#........."
        "###........" => ".#........."
        "###........" => "..........."
    )]
    GuoHall,
    /// Rosenfeld, "A characterization of parallel thinning algorithms", 1975: the north, south, east
    /// and west borders in turn. 8-connected; keeps topology.
    #[doc = example!(Rosenfeld:
        "#######..##" => "..........."
        "#######..##" => "..#####..##"
        "#######...." => ".#........."
        "###........" => ".#........."
        "###........" => "..........."
    )]
    Rosenfeld,
    /// Rosenfeld's algorithm for 4-connected objects: lines have no diagonal steps. Keeps the
    /// 4-connected topology.
    #[doc = example!(Rosenfeld4:
        "#######..##" => "..........."
        "#######..##" => ".######..##"
        "#######...." => ".#........."
        "###........" => ".#........."
        "###........" => "..........."
    )]
    Rosenfeld4,
    /// Hilditch's conditions in the parallel 4x4 form of Toussaint's *Skeletons*. 8-connected. It
    /// erases a 2x2 block.
    #[doc = example!(Hilditch:
        "#######..##" => "..........."
        "#######..##" => "..####....."
        "#######...." => ".#........."
        "###........" => "..........."
        "###........" => "..........."
    )]
    Hilditch,
    /// Morphological thinning with a corner and an edge kernel in four rotations, or with the caller's
    /// [`Kernels`](crate::Kernels). 8-connected; keeps topology. It runs a spur into each corner.
    #[doc = example!(HitOrMiss:
        "#######..##" => "#........#."
        "#######..##" => ".#####....#"
        "#######...." => ".#....#...."
        "###........" => ".#........."
        "###........" => "#.........."
    )]
    HitOrMiss,
    /// Lee, Kashyap and Chu, "Building skeleton models via 3-D medial surface/axis thinning
    /// algorithms", 1994, re-checked by parity class. 26-connected (8 in an image); keeps components,
    /// tunnels and cavities. The default for volumes.
    #[doc = example!(Lee:
        "#######..##" => "..........."
        "#######..##" => "..#####..##"
        "#######...." => ".#........."
        "###........" => ".#........."
        "###........" => "..........."
    )]
    Lee,
    /// Saeed, Rybnik and Tabedzki 2001. Sequential and 8-connected; repaired so that it keeps topology.
    #[doc = example!(Kmm:
        "#######..##" => "..........."
        "#######..##" => "..#####..##"
        "#######...." => ".#........."
        "###........" => ".#........."
        "###........" => ".#........."
    )]
    Kmm,
    /// Saeed, Tabedzki, Rybnik and Adamski 2010. Sequential and 8-connected; repaired so that it keeps
    /// topology. It can shorten a diagonal that runs from north-west to south-east.
    #[doc = example!(K3m:
        "#######..##" => "..........."
        "#######..##" => ".######..##"
        "#######...." => ".#........."
        "###........" => ".#........."
        "###........" => ".#........."
    )]
    K3m,
    /// Tabedzki, Saeed and Szczepanski 2016. Sequential and 8-connected; repaired so that it keeps
    /// topology. It can shorten a diagonal that runs from north-west to south-east.
    #[doc = example!(ModifiedK3m:
        "#######..##" => "..........."
        "#######..##" => "..#####..##"
        "#######...." => ".#........."
        "###........" => ".#........."
        "###........" => ".#........."
    )]
    ModifiedK3m,
    /// scikit-image's `skeletonize` on images: a table that differs from Zhang and Suen's in 25
    /// entries. 8-connected; it has kept topology in all trials.
    #[doc = example!(SkimageZhang:
        "#######..##" => ".....#...##"
        "#######..##" => "..###......"
        "#######...." => ".#........."
        "###........" => "#.........."
        "###........" => "..........."
    )]
    SkimageZhang,
    /// Lee's algorithm as scikit-image, Fiji and ITK run it, re-checked in raster order. 26-connected.
    /// It can erase a whole object, such as a 4x4x100 bar.
    #[doc = example!(SkimageLee:
        "#######..##" => "..........."
        "#######..##" => "..#####..##"
        "#######...." => ".#........."
        "###........" => ".#........."
        "###........" => "..........."
    )]
    SkimageLee,
    /// OpenCV's `THINNING_ZHANGSUEN`: Zhang-Suen that never deletes the outermost rows and columns.
    /// 8-connected. It erases a 2x2 block.
    #[doc = example!(OpencvZhangSuen:
        "............." => "............."
        ".#######..##." => "............."
        ".#######..##." => "..####......."
        ".#######....." => "............."
        ".###........." => "............."
        ".###........." => "............."
        "............." => "............."
    )]
    OpencvZhangSuen,
    /// OpenCV's `THINNING_GUOHALL`: Guo-Hall with its passes swapped, which never deletes the outermost
    /// rows and columns. 8-connected; keeps topology.
    #[doc = example!(OpencvGuoHall:
        "............." => "............."
        ".#######..##." => "...........#."
        ".#######..##." => "....###......"
        ".#######....." => "...#........."
        ".###........." => "..#.........."
        ".###........." => "............."
        "............." => "............."
    )]
    OpencvGuoHall,
}

impl Algo {
    /// Every algorithm.
    pub const ALL: &[Self] = &[
        Self::ZhangSuen,
        Self::GuoHall,
        Self::Rosenfeld,
        Self::Rosenfeld4,
        Self::Hilditch,
        Self::HitOrMiss,
        Self::Lee,
        Self::Kmm,
        Self::K3m,
        Self::ModifiedK3m,
        Self::SkimageZhang,
        Self::SkimageLee,
        Self::OpencvZhangSuen,
        Self::OpencvGuoHall,
    ];

    /// The name that the command line and Python use, such as `zhang-suen`.
    pub const fn name(self) -> &'static str {
        self.name_and_summary().0
    }

    /// One line on its source and character.
    pub const fn summary(self) -> &'static str {
        self.name_and_summary().1
    }

    const fn name_and_summary(self) -> (&'static str, &'static str) {
        match self {
            Self::ZhangSuen => ("zhang-suen", "Zhang and Suen 1984; erases 2x2 blocks"),
            Self::GuoHall => ("guo-hall", "Guo and Hall 1989; equals scikit-image's thin"),
            Self::Rosenfeld => ("rosenfeld", "Rosenfeld 1975; peels one border a pass"),
            Self::Rosenfeld4 => ("rosenfeld-4", "Rosenfeld 1975; a 4-connected skeleton"),
            Self::Hilditch => (
                "hilditch",
                "Hilditch 1969 in its parallel form; erases 2x2 blocks",
            ),
            Self::HitOrMiss => (
                "hit-or-miss",
                "morphological thinning with eight kernels; grows spurs",
            ),
            Self::Lee => (
                "lee",
                "Lee, Kashyap and Chu 1994, 3-D and 2-D; never loses an object",
            ),
            Self::Kmm => (
                "kmm",
                "Saeed, Rybnik and Tabedzki 2001, repaired to keep topology",
            ),
            Self::K3m => (
                "k3m",
                "Saeed, Tabedzki, Rybnik and Adamski 2010, repaired to keep topology",
            ),
            Self::ModifiedK3m => (
                "modified-k3m",
                "Tabedzki, Saeed and Szczepanski 2016, repaired to keep topology",
            ),
            Self::SkimageZhang => (
                "skimage-zhang",
                "equals scikit-image's skeletonize on images",
            ),
            Self::SkimageLee => (
                "skimage-lee",
                "equals scikit-image, Fiji and ITK on volumes; can erase objects",
            ),
            Self::OpencvZhangSuen => ("opencv-zhang-suen", "equals OpenCV's THINNING_ZHANGSUEN"),
            Self::OpencvGuoHall => ("opencv-guo-hall", "equals OpenCV's THINNING_GUOHALL"),
        }
    }
}

impl fmt::Display for Algo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Ignores case, and takes `_` for `-`.
impl FromStr for Algo {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let wanted = name.to_lowercase().replace('_', "-");
        Self::ALL
            .iter()
            .copied()
            .find(|algo| algo.name() == wanted)
            .ok_or_else(|| {
                let names: Vec<_> = Self::ALL.iter().map(|algo| algo.name()).collect();
                Error::InvalidOption(format!(
                    "unknown algorithm {name:?}; choose one of {}",
                    names.join(", ")
                ))
            })
    }
}
