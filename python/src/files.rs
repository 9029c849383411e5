//! Reading and writing images and volumes.

use std::path::PathBuf;

use numpy::{PyArray1, PyReadonlyArray1, PyUntypedArray};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use wirethin::Spelling;
use wirethin::io::{Content, Format, Reader, Sample, Threshold, Writer};

use crate::call::{Call, exception};
use crate::canvas::painted;
use crate::geometry::Geometry;
use crate::shapes::axes_of;
use crate::view::View;

/// Each type with NumPy's name for it.
const SAMPLES: [(Sample, &str); 10] = [
    (Sample::U8, "uint8"),
    (Sample::I8, "int8"),
    (Sample::U16, "uint16"),
    (Sample::I16, "int16"),
    (Sample::U32, "uint32"),
    (Sample::I32, "int32"),
    (Sample::U64, "uint64"),
    (Sample::I64, "int64"),
    (Sample::F32, "float32"),
    (Sample::F64, "float64"),
];

/// The keywords of `wirethin.read`. `None` leaves the reader's default.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    threshold: Option<String>,
    label: Option<i64>,
    channel: Option<usize>,
    invert: bool,
    per_label: bool,
    stack: bool,
    max_pixels: Option<u64>,
}

/// What `wirethin.Scan` is made of.
#[derive(IntoPyObject)]
pub struct Scan<'py> {
    mask: Bound<'py, PyAny>,
    /// The label of each foreground pixel, if labels were asked for.
    labels: Option<Bound<'py, PyArray1<i64>>>,
    dtype: &'static str,
    geometry: Geometry,
    rule: String,
    warnings: Vec<String>,
}

#[pyfunction]
pub fn read(py: Python<'_>, path: PathBuf, options: Reading) -> PyResult<Scan<'_>> {
    let threshold = options.threshold.as_deref().map(str::parse::<Threshold>);
    let reader = Reader::new()
        .threshold(
            threshold
                .transpose()
                .map_err(exception)?
                .unwrap_or_default(),
        )
        .label(options.label)
        .channel(options.channel)
        .invert(options.invert)
        .labels(options.per_label)
        .stack(options.stack)
        .max_pixels(options.max_pixels.unwrap_or(Reader::DEFAULT_MAX_PIXELS));
    let (loaded, labels) = Call::long().run(py, |watch| {
        let loaded = reader.cancel(&watch.cancel).read(&path)?;
        let labels = loaded.labels.as_ref().map(|it| it.values_at(&loaded.mask));
        Ok((loaded, labels.transpose()?))
    })?;
    let shape = loaded.mask.shape();
    let (mask, ()) = painted(py, &axes_of(shape), |canvas| {
        Call::on(shape).run(py, |_| canvas.draw(&loaded.mask))
    })?;
    let dtype = SAMPLES.iter().find(|(sample, _)| *sample == loaded.sample);
    let warnings = loaded.warnings.iter();
    Ok(Scan {
        mask,
        labels: labels.map(|labels| PyArray1::from_vec(py, labels)),
        dtype: dtype.map_or("int64", |(_, name)| name),
        rule: loaded.rule.to_string(),
        warnings: warnings.map(|it| it.spelled(Spelling::Keywords)).collect(),
        geometry: Geometry(loaded.geometry),
    })
}

/// The values of an array's foreground pixels, in C order.
#[derive(FromPyObject)]
pub enum Values<'py> {
    /// With the name of the array's type.
    Labels(PyReadonlyArray1<'py, i64>, String),
    Floats(PyReadonlyArray1<'py, f32>),
}

/// Writes the non-zero pixels of `array`, as a mask if there are no values. Returns warnings.
#[pyfunction]
pub fn write(
    path: PathBuf,
    array: &Bound<'_, PyUntypedArray>,
    values: Option<Values<'_>>,
    geometry: &Geometry,
    eight_bits: bool,
) -> PyResult<Vec<String>> {
    let py = array.py();
    let writer = Writer::new(Format::from_path(&path).map_err(exception)?)
        .geometry(&geometry.0)
        .eight_bits(eight_bits);
    let view = View::of(array)?;
    let mask = &Call::on(view.shape()).run(py, |_| view.mask())?;
    let mut warnings = Vec::new();
    let content = match &values {
        None => Content::Mask(mask),
        Some(Values::Floats(values)) => Content::Floats {
            mask,
            values: values.as_slice()?,
        },
        Some(Values::Labels(values, dtype)) => {
            let values = values.as_slice()?;
            let widen = |(low, high), &label: &i64| (label.min(low), label.max(high));
            let (low, high) = values.iter().fold((0, 0), widen);
            let (sample, warning) = writer.label_type(sample_named(dtype)?, &(low..=high));
            warnings.extend(warning.map(|it| it.spelled(Spelling::Keywords)));
            Content::Labels {
                mask,
                values,
                sample,
            }
        }
    };
    Call::long().run(py, |watch| {
        writer.cancel(&watch.cancel).save(&path, content)
    })?;
    Ok(warnings)
}

fn sample_named(dtype: &str) -> PyResult<Sample> {
    let known = SAMPLES.iter().find(|(_, name)| *name == dtype);
    known
        .map(|(sample, _)| *sample)
        .ok_or_else(|| PyValueError::new_err(format!("no file holds labels of {dtype}")))
}

/// A mask as the bytes of a PNG file.
#[pyfunction]
pub fn png<'py>(array: &Bound<'py, PyUntypedArray>) -> PyResult<Bound<'py, PyBytes>> {
    let view = View::of(array)?;
    let encode = |_: &_| Writer::new(Format::Png).to_bytes(Content::Mask(&view.mask()?));
    let bytes = Call::long().run(array.py(), encode)?;
    Ok(PyBytes::new(array.py(), &bytes))
}
