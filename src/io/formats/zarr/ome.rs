//! OME-Zarr's `multiscales`, versions 0.1 to 0.5: the levels of an image, its axes and its scale.

use std::io;

use serde_json::{Value, json};

use super::node::Node;
use crate::io::fault::{damaged, refuse};
use crate::io::geometry::{Geometry, units};
use crate::io::picture::Axes;

/// The axes of the versions before 0.3, which list none.
const IMPLIED_AXES: [&str; 5] = ["t", "c", "z", "y", "x"];

/// What runs along an axis.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Space,
    Channel,
    Time,
}

impl Kind {
    pub fn of_name(name: &str) -> Self {
        match name.to_lowercase().as_str() {
            "c" | "c^" | "ch" | "channel" | "channels" | "band" | "rgb" => Self::Channel,
            "t" | "time" => Self::Time,
            _ => Self::Space,
        }
    }

    /// Whether names gave these kinds, and not just the default for `dim_0` and its like.
    pub fn are_telling(kinds: &[Self]) -> bool {
        kinds.iter().any(|kind| *kind != Self::Space)
    }

    pub fn to_axes(kinds: &[Self], lengths: &[usize]) -> io::Result<Axes> {
        let all = |wanted: Self| (0..kinds.len()).filter(move |&axis| kinds[axis] == wanted);
        let only = |wanted: Self| match all(wanted)
            .filter(|&axis| lengths[axis] != 1)
            .collect::<Vec<_>>()[..]
        {
            [] => Ok(None),
            [axis] => Ok(Some(axis)),
            _ => refuse!(
                "several axes of channels or of time are not supported; save the volume to thin by itself"
            ),
        };
        Ok(Axes {
            space: all(Self::Space).collect(),
            channel: only(Self::Channel)?,
            time: only(Self::Time)?,
        })
    }
}

struct Axis {
    name: String,
    kind: Kind,
    unit: Option<String>,
    /// Index `i` lies at `origin + i * scale`.
    scale: f64,
    origin: f64,
}

/// One resolution of an image.
pub(super) struct Level {
    /// Of its array, inside the group.
    pub path: String,
    axes: Vec<Axis>,
    is_scaled: bool,
}

impl Level {
    /// The finest level of the first image of `group`, if that is OME-Zarr.
    pub fn finest(group: &Node) -> io::Result<Option<Self>> {
        let Some(image) = images(group).first() else {
            return Ok(None);
        };
        let voxel = |level: &Self| {
            level
                .axes
                .iter()
                .map(|axis| axis.scale.abs())
                .product::<f64>()
        };
        // The first of equals is kept, which is the finest where no scale is given.
        let finest = Self::all(image).min_by(|a, b| voxel(a).total_cmp(&voxel(b)));
        finest
            .map(Some)
            .ok_or_else(|| damaged("its multiscales list no level"))
    }

    /// What a group around `array` says of it, if it is a level of that group's image.
    pub fn of_array(array: &Node) -> Option<Self> {
        let folder = array.folder.canonicalize().ok()?;
        // Some writers put each level in a group of its own.
        let mut groups = folder
            .ancestors()
            .skip(1)
            .take(2)
            .filter_map(|parent| Node::read(parent).ok());
        groups.find_map(|group| {
            images(&group)
                .iter()
                .flat_map(Self::all)
                .find(|level| group.folder.join(&level.path) == folder)
        })
    }

    fn all(image: &Value) -> impl Iterator<Item = Self> {
        list(&image["datasets"])
            .iter()
            .filter_map(move |dataset| Self::read(image, dataset))
    }

    fn read(image: &Value, dataset: &Value) -> Option<Self> {
        let implied = IMPLIED_AXES.map(Value::from);
        let axes = image["axes"].as_array().map_or(&implied[..], Vec::as_slice);
        let mut level = Self {
            path: dataset["path"].as_str()?.into(),
            axes: axes.iter().map(Axis::read).collect(),
            is_scaled: false,
        };
        // The level's own steps come first, then those that all levels share.
        for step in [dataset, image]
            .into_iter()
            .flat_map(|it| list(&it["coordinateTransformations"]))
        {
            for (axis, factor) in level.axes.iter_mut().zip(numbers(&step["scale"])) {
                axis.scale *= factor;
                axis.origin *= factor;
                level.is_scaled = true;
            }
            for (axis, shift) in level.axes.iter_mut().zip(numbers(&step["translation"])) {
                axis.origin += shift;
            }
        }
        Some(level)
    }

    pub fn axis_names(&self) -> Vec<String> {
        self.axes.iter().map(|axis| axis.name.clone()).collect()
    }

    pub fn axis_kinds(&self) -> Vec<Kind> {
        self.axes.iter().map(|axis| axis.kind).collect()
    }

    /// `space` lists the array's axes that are z, y and x, or y and x.
    pub fn geometry(&self, space: &[usize]) -> Option<Geometry> {
        let axis = |k: usize| {
            space
                .iter()
                .rev()
                .nth(k)
                .map(|&axis| &self.axes[axis])
                .filter(|axis| axis.kind == Kind::Space)
        };
        let axes = [0, 1, 2].map(axis);
        let scale = axes.map(|axis| axis.map_or(1.0, |axis| axis.scale));
        let origin = axes.map(|axis| axis.map_or(0.0, |axis| axis.origin));
        let units = axes.map(|axis| axis?.unit.as_deref());
        // The format demands a scale, so one of 1 in no unit says nothing.
        if !self.is_scaled || (scale == [1.0; 3] && origin == [0.0; 3] && units[0].is_none()) {
            return None;
        }
        let geometry = Geometry::with_units(scale.map(f64::abs), units)?;
        let origin = [0, 1, 2].map(|k| units::convert(origin[k], units[k], units[0]));
        Some(geometry.starting_at(origin))
    }
}

impl Axis {
    /// Version 0.3 gives only a name.
    fn read(axis: &Value) -> Self {
        let name = axis.as_str().or(axis["name"].as_str()).unwrap_or_default();
        let kind = match axis["type"].as_str() {
            Some("space") => Kind::Space,
            Some("time") => Kind::Time,
            Some(_) => Kind::Channel,
            None => Kind::of_name(name),
        };
        Self {
            name: name.into(),
            kind,
            unit: axis["unit"].as_str().map(String::from),
            scale: 1.0,
            origin: 0.0,
        }
    }
}

/// Version 0.5 keeps its keys under `ome`.
fn images(group: &Node) -> &[Value] {
    let attributes = &group.attributes;
    list(&attributes.get("ome").unwrap_or(attributes)["multiscales"])
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn numbers(value: &Value) -> impl Iterator<Item = f64> {
    list(value)
        .iter()
        .map(|number| number.as_f64().unwrap_or(f64::NAN))
}

/// The attributes of a group whose one level is at `path`. `names` are its axes, slowest first.
pub(super) fn attributes(
    geometry: &Geometry,
    names: &[String],
    path: &str,
    version_3: bool,
) -> Value {
    let axis = |name: &String| match geometry.unit_name() {
        Some(unit) => json!({"name": name, "type": "space", "unit": unit}),
        None => json!({"name": name, "type": "space"}),
    };
    let slowest_first = |parts: [f64; 3]| {
        parts[..names.len()]
            .iter()
            .rev()
            .copied()
            .collect::<Vec<_>>()
    };
    let spacing = geometry.spacing().unwrap_or([1.0; 3]);
    let mut steps = vec![json!({"type": "scale", "scale": slowest_first(spacing)})];
    if let Some(origin) = geometry.upright_origin() {
        steps.push(json!({"type": "translation", "translation": slowest_first(origin)}));
    }
    let mut image = json!({
        "name": "skeleton",
        "axes": names.iter().map(axis).collect::<Vec<_>>(),
        "datasets": [{"path": path, "coordinateTransformations": steps}],
    });
    if version_3 {
        return json!({"ome": {"version": "0.5", "multiscales": [image]}});
    }
    image["version"] = "0.4".into();
    json!({"multiscales": [image]})
}
