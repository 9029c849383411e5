//! The list of algorithms, and their names as text.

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

/// Declares the enum and lists its variants as `ALL`, so that none can be left out.
macro_rules! enum_with_all {
    ($(#[$outer:meta])* pub enum $name:ident { $($(#[$inner:meta])* $variant:ident,)* }) => {
        $(#[$outer])*
        pub enum $name {
            $($(#[$inner])* $variant,)*
        }

        impl $name {
            /// Every algorithm.
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }
    };
}

enum_with_all! {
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
        /// and west borders in turn. 8-connected; keeps topology. A stroke with a flat end stays near
        /// its axis.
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
        /// Lee's algorithm re-checked in raster order: scikit-image's `skeletonize` and ITK's
        /// `BinaryThinningImageFilter3D` on volumes. 26-connected. It can erase a whole object, such
        /// as a 4x4x100 bar.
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
        /// The passes of [`Algo::Lee`], keeping isthmuses in place of end points: plates become sheets
        /// and rods become lines. 26-connected; keeps components, tunnels and cavities. On an image or
        /// a single slice it equals `Lee`.
        ///
        /// ```
        /// # use wirethin::{Algo, Volume};
        /// let slab = Volume::from_fn(20, 20, 5, |_, _, _| true);
        /// let sheet = wirethin::thin(&slab, Algo::Surface)?;
        /// assert!(sheet.points().all(|[_, _, z]| z == 2));
        /// assert_eq!(sheet.count(), 14 * 14);
        /// # Ok::<(), wirethin::Error>(())
        /// ```
        Surface,
    }
}

impl fmt::Display for Algo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Ignores case, and takes `_` for `-`.
///
/// # Errors
/// [`Error::InvalidOption`], which lists the names, if this is none of them.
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
