//! A geometry as text, so that Python can hand one to another process. It is no file format.

use serde::{Deserialize, Serialize};

use super::{Forms, Frame, GeoTags, Geometry, Resolution, Segments, ZarrStyle};

/// All but the name of a NRRD's space. An output then states the same place in LPS.
#[derive(Serialize, Deserialize)]
struct State {
    spacing: Option<[f64; 3]>,
    unit: Option<String>,
    frame: Option<Frame>,
    print_resolution: Option<[f64; 2]>,
    map: Option<GeoTags>,
    nifti: Option<Forms>,
    tiff_resolution: Option<Resolution>,
    segments: Segments,
    zarr: Option<ZarrStyle>,
}

impl Geometry {
    #[doc(hidden)]
    pub fn to_state(&self) -> String {
        // A transform that a header does not use may hold NaN, which JSON cannot. The frame then serves.
        let is_finite = |forms: &Forms| {
            let numbers = [&forms.pixdim[..], &forms.quaternion, &forms.rows].concat();
            numbers.iter().all(|it| it.is_finite())
        };
        let state = State {
            spacing: self.spacing,
            unit: self.unit.clone(),
            frame: self.frame,
            print_resolution: self.print_resolution,
            map: self.map.clone(),
            nifti: self.nifti.filter(is_finite),
            tiff_resolution: self.tiff_resolution,
            segments: self.segments.clone(),
            zarr: self.zarr.clone(),
        };
        serde_json::to_string(&state).expect("numbers, text and lists are all JSON")
    }

    #[doc(hidden)]
    pub fn from_state(text: &str) -> Option<Self> {
        let state: State = serde_json::from_str(text).ok()?;
        Some(Self {
            spacing: state.spacing,
            unit: state.unit,
            frame: state.frame,
            print_resolution: state.print_resolution,
            map: state.map,
            nifti: state.nifti,
            nrrd_space: None,
            tiff_resolution: state.tiff_resolution,
            segments: state.segments,
            zarr: state.zarr,
        })
    }
}
