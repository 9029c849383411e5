//! Finding adapters, best first.

use wgpu::{DeviceType, InstanceFlags};

use crate::Error;

/// A GPU, or a driver that imitates one on the CPU.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Adapter {
    /// The name that the driver gives.
    pub name: String,
    /// `vulkan`, `metal` or `dx12`.
    pub api: String,
    /// The driver's name and version.
    pub driver: String,
    /// Whether shaders run on the CPU, as with lavapipe, SwiftShader and WARP.
    pub is_software: bool,
}

impl Adapter {
    pub(super) fn from_info(info: wgpu::AdapterInfo) -> Self {
        Self {
            api: info.backend.to_str().to_owned(),
            driver: format!("{} {}", info.driver, info.driver_info)
                .trim()
                .to_owned(),
            is_software: info.device_type == DeviceType::Cpu,
            name: info.name,
        }
    }
}

/// The adapters that can thin, best first: discrete, then integrated, then software.
///
/// The environment variable `WGPU_BACKEND` limits the graphics APIs that are asked.
pub fn adapters() -> Vec<Adapter> {
    ranked()
        .iter()
        .map(|adapter| Adapter::from_info(adapter.get_info()))
        .collect()
}

/// The best adapter whose name contains `WGPU_ADAPTER_NAME`, if that is set.
pub(super) fn best() -> Result<wgpu::Adapter, Error> {
    let wanted = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default();
    let adapters = ranked();
    let names: Vec<_> = adapters
        .iter()
        .map(|adapter| adapter.get_info().name)
        .collect();
    match names
        .iter()
        .position(|name| name.to_lowercase().contains(&wanted.to_lowercase()))
    {
        Some(index) => Ok(adapters[index].clone()),
        None if names.is_empty() => Err(Error::NoAdapter),
        None => Err(Error::Device(format!(
            "WGPU_ADAPTER_NAME={wanted} matches none of: {}",
            names.join("; ")
        ))),
    }
}

fn ranked() -> Vec<wgpu::Adapter> {
    // Our shaders keep their indirect dispatches within the limit, so wgpu need not add its own check.
    let descriptor = wgpu::InstanceDescriptor {
        flags: InstanceFlags::empty(),
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    }
    .with_env();
    let backends = descriptor.backends;
    let mut adapters =
        pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends));
    let needed = wgpu::DownlevelFlags::COMPUTE_SHADERS | wgpu::DownlevelFlags::INDIRECT_EXECUTION;
    adapters.retain(|adapter| adapter.get_downlevel_capabilities().flags.contains(needed));
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        DeviceType::VirtualGpu | DeviceType::Other => 2,
        DeviceType::Cpu => 3,
    });
    adapters
}
