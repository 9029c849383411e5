//! What there is to choose from.

use pyo3::prelude::*;
use wirethin::{Algo, Connectivity};

use crate::process::Process;

/// The fields of `wirethin.Algorithm`.
#[derive(IntoPyObject)]
pub struct Algorithm {
    name: &'static str,
    summary: &'static str,
    connectivity: u32,
    keeps_topology: bool,
    thins_volumes: bool,
    runs_on_gpu: bool,
    runs_on_dask: bool,
}

/// The fields of `wirethin.Device`.
#[derive(IntoPyObject)]
pub struct Device {
    name: String,
    api: String,
    driver: String,
    is_software: bool,
    low_limits: Option<String>,
}

#[pyfunction]
pub fn algorithms() -> Vec<Algorithm> {
    let describe = |algo: &Algo| Algorithm {
        name: algo.name(),
        summary: algo.summary(),
        connectivity: if algo.connectivity() == Connectivity::Four {
            4
        } else {
            8
        },
        keeps_topology: algo.keeps_topology(),
        thins_volumes: algo.thins_volumes(),
        runs_on_gpu: !algo.is_sequential(),
        runs_on_dask: algo.reach().is_some(),
    };
    Algo::ALL.iter().map(describe).collect()
}

#[pyfunction]
pub fn devices(py: Python<'_>) -> PyResult<Vec<Device>> {
    let _gpu = Process::current(py).enter_gpu()?;
    let adapters = py.detach(wirethin::gpu::adapters).into_iter();
    Ok(adapters
        .map(|found| Device {
            name: found.name,
            api: found.api,
            driver: found.driver,
            is_software: found.is_software,
            low_limits: found.low_limits,
        })
        .collect())
}
