//! What each algorithm promises, in one table.

use super::{Algo, Connectivity};

/// Which engine runs an algorithm.
enum Family {
    /// A 2-D rule whose passes decide all pixels at once.
    Parallel,
    /// Directional passes in 3-D, whose candidates are re-checked in order.
    Lee,
    /// 2-D sweeps in which each deletion is seen by the next pixel.
    Sequential,
}

/// A row of the table. It has no default, so a new algorithm must state every field.
struct Properties {
    name: &'static str,
    summary: &'static str,
    family: Family,
    connectivity: Connectivity,
    keeps_topology: bool,
    keeps_frame: bool,
    keeps_sheets: bool,
}

impl Algo {
    /// The name that the command line and Python use, such as `zhang-suen`.
    pub const fn name(self) -> &'static str {
        self.properties().name
    }

    /// One line on its source and character.
    pub const fn summary(self) -> &'static str {
        self.properties().summary
    }

    /// Whether it visits pixels one after another, and so runs on the CPU only.
    pub const fn is_sequential(self) -> bool {
        matches!(self.properties().family, Family::Sequential)
    }

    /// Whether it thins in 3-D. All algorithms thin images.
    pub const fn thins_volumes(self) -> bool {
        matches!(self.properties().family, Family::Lee)
    }

    /// The connectivity of the skeleton.
    pub const fn connectivity(self) -> Connectivity {
        self.properties().connectivity
    }

    /// Whether the skeleton always has the input's components, holes, tunnels and cavities.
    /// For `SkimageZhang` this rests on trials, not on a proof.
    pub const fn keeps_topology(self) -> bool {
        self.properties().keeps_topology
    }

    /// Whether a plate in a volume becomes a sheet. The skeleton is then no network of lines, and
    /// has no branches to trace or prune. The skeleton of an image is always made of lines.
    pub const fn keeps_sheets(self) -> bool {
        self.properties().keeps_sheets
    }

    /// Whether the outermost rows and columns are never deleted.
    pub(crate) const fn keeps_frame(self) -> bool {
        self.properties().keeps_frame
    }

    const fn properties(self) -> Properties {
        match self {
            Self::ZhangSuen => Properties {
                name: "zhang-suen",
                summary: "Zhang and Suen 1984; erases 2x2 blocks",
                family: Family::Parallel,
                connectivity: Connectivity::Eight,
                keeps_topology: false,
                keeps_frame: false,
                keeps_sheets: false,
            },
            Self::GuoHall => Properties {
                name: "guo-hall",
                summary: "Guo and Hall 1989; equals scikit-image's thin",
                family: Family::Parallel,
                connectivity: Connectivity::Eight,
                keeps_topology: true,
                keeps_frame: false,
                keeps_sheets: false,
            },
            Self::Rosenfeld => Properties {
                name: "rosenfeld",
                summary: "Rosenfeld 1975; peels one border a pass",
                family: Family::Parallel,
                connectivity: Connectivity::Eight,
                keeps_topology: true,
                keeps_frame: false,
                keeps_sheets: false,
            },
            Self::Rosenfeld4 => Properties {
                name: "rosenfeld-4",
                summary: "Rosenfeld 1975; a 4-connected skeleton",
                family: Family::Parallel,
                connectivity: Connectivity::Four,
                keeps_topology: true,
                keeps_frame: false,
                keeps_sheets: false,
            },
            Self::Hilditch => Properties {
                name: "hilditch",
                summary: "Hilditch 1969 in its parallel form; erases 2x2 blocks",
                family: Family::Parallel,
                connectivity: Connectivity::Eight,
                keeps_topology: false,
                keeps_frame: false,
                keeps_sheets: false,
            },
            Self::HitOrMiss => Properties {
                name: "hit-or-miss",
                summary: "morphological thinning with eight kernels; grows spurs",
                family: Family::Parallel,
                connectivity: Connectivity::Eight,
                keeps_topology: true,
                keeps_frame: false,
                keeps_sheets: false,
            },
            Self::Lee => Properties {
                name: "lee",
                summary: "Lee, Kashyap and Chu 1994, 3-D and 2-D; never loses an object",
                family: Family::Lee,
                connectivity: Connectivity::Eight,
                keeps_topology: true,
                keeps_frame: false,
                keeps_sheets: false,
            },
            Self::Kmm => Properties {
                name: "kmm",
                summary: "Saeed, Rybnik and Tabedzki 2001, repaired to keep topology",
                family: Family::Sequential,
                connectivity: Connectivity::Eight,
                keeps_topology: true,
                keeps_frame: false,
                keeps_sheets: false,
            },
            Self::K3m => Properties {
                name: "k3m",
                summary: "Saeed, Tabedzki, Rybnik and Adamski 2010, repaired to keep topology",
                family: Family::Sequential,
                connectivity: Connectivity::Eight,
                keeps_topology: true,
                keeps_frame: false,
                keeps_sheets: false,
            },
            Self::ModifiedK3m => Properties {
                name: "modified-k3m",
                summary: "Tabedzki, Saeed and Szczepanski 2016, repaired to keep topology",
                family: Family::Sequential,
                connectivity: Connectivity::Eight,
                keeps_topology: true,
                keeps_frame: false,
                keeps_sheets: false,
            },
            Self::SkimageZhang => Properties {
                name: "skimage-zhang",
                summary: "equals scikit-image's skeletonize on images",
                family: Family::Parallel,
                connectivity: Connectivity::Eight,
                keeps_topology: true,
                keeps_frame: false,
                keeps_sheets: false,
            },
            Self::SkimageLee => Properties {
                name: "skimage-lee",
                summary: "equals scikit-image and ITK on volumes; can erase objects",
                family: Family::Lee,
                connectivity: Connectivity::Eight,
                keeps_topology: false,
                keeps_frame: false,
                keeps_sheets: false,
            },
            Self::OpencvZhangSuen => Properties {
                name: "opencv-zhang-suen",
                summary: "equals OpenCV's THINNING_ZHANGSUEN",
                family: Family::Parallel,
                connectivity: Connectivity::Eight,
                keeps_topology: false,
                keeps_frame: true,
                keeps_sheets: false,
            },
            Self::OpencvGuoHall => Properties {
                name: "opencv-guo-hall",
                summary: "equals OpenCV's THINNING_GUOHALL",
                family: Family::Parallel,
                connectivity: Connectivity::Eight,
                keeps_topology: true,
                keeps_frame: true,
                keeps_sheets: false,
            },
            Self::Surface => Properties {
                name: "surface",
                summary: "in 3-D, plates become sheets and rods become lines",
                family: Family::Lee,
                connectivity: Connectivity::Eight,
                keeps_topology: true,
                keeps_frame: false,
                keeps_sheets: true,
            },
        }
    }
}
