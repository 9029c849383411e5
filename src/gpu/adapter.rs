//! Finding adapters, best first.

use wgpu::{DeviceType, InstanceFlags, Limits};

use super::session::CAN_BLOCK;
use crate::Error;

/// A GPU, or a driver that imitates one on the CPU.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Adapter {
    /// The name that the driver gives.
    pub name: String,
    /// `vulkan`, `metal`, `dx12` or `webgpu`.
    pub api: String,
    /// The driver's name and version.
    pub driver: String,
    /// Whether shaders run on the CPU, as with lavapipe, SwiftShader and WARP.
    pub is_software: bool,
    /// If its limits are too low for the shaders, which ones. It then cannot thin.
    pub low_limits: Option<String>,
}

impl Adapter {
    pub(super) fn new(info: wgpu::AdapterInfo, limits: &Limits) -> Self {
        Self {
            api: info.backend.to_str().to_owned(),
            driver: format!("{} {}", info.driver, info.driver_info)
                .trim()
                .to_owned(),
            is_software: info.device_type == DeviceType::Cpu,
            name: info.name,
            low_limits: low_limits(limits),
        }
    }
}

/// The adapters, best first: discrete, then integrated, then software, and last those that have
/// [`low_limits`](Adapter::low_limits).
///
/// The environment variable `WGPU_BACKEND` limits the graphics APIs that are asked. In a browser the
/// list is empty, as a device can only be awaited there; see [`Context::from_device`](super::Context::from_device).
pub fn adapters() -> Vec<Adapter> {
    ranked()
        .iter()
        .map(|adapter| Adapter::new(adapter.get_info(), &adapter.limits()))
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

pub(super) fn ranked() -> Vec<wgpu::Adapter> {
    if !CAN_BLOCK {
        return Vec::new();
    }
    // Our shaders keep their indirect dispatches within the limit, so wgpu need not add its own check.
    let descriptor = wgpu::InstanceDescriptor {
        flags: InstanceFlags::empty(),
        ..wgpu::InstanceDescriptor::new_without_display_handle()
    }
    .with_env();
    let backends = descriptor.backends;
    let instance = wgpu::Instance::new(descriptor);
    let mut adapters = pollster::block_on(instance.enumerate_adapters(backends));
    let needed = wgpu::DownlevelFlags::COMPUTE_SHADERS | wgpu::DownlevelFlags::INDIRECT_EXECUTION;
    adapters.retain(|adapter| adapter.get_downlevel_capabilities().flags.contains(needed));
    adapters.sort_by_key(|adapter| {
        let kind = match adapter.get_info().device_type {
            DeviceType::DiscreteGpu => 0,
            DeviceType::IntegratedGpu => 1,
            DeviceType::VirtualGpu | DeviceType::Other => 2,
            DeviceType::Cpu => 3,
        };
        (low_limits(&adapter.limits()).is_some(), kind)
    });
    adapters
}

/// The most that any shader asks for. The tests hold the shaders to these, which are all within
/// WebGPU's defaults.
pub(super) const STORAGE_BUFFERS: u32 = 8;
pub(super) const WORKGROUP_SIZE: u32 = 64;
pub(super) const WORKGROUP_BYTES: u32 = 8192;
/// With fewer, not even the smallest block of an image would fit a dispatch.
const WORKGROUPS: u32 = 32;

/// Names each limit that is too low, if any is.
fn low_limits(limits: &Limits) -> Option<String> {
    let workgroup_size = limits
        .max_compute_invocations_per_workgroup
        .min(limits.max_compute_workgroup_size_x);
    let demands = [
        (
            limits.max_storage_buffers_per_shader_stage,
            STORAGE_BUFFERS,
            "storage buffers in a shader",
        ),
        (workgroup_size, WORKGROUP_SIZE, "invocations in a workgroup"),
        (
            limits.max_compute_workgroup_storage_size,
            WORKGROUP_BYTES,
            "bytes of workgroup memory",
        ),
        (
            limits.max_compute_workgroups_per_dimension,
            WORKGROUPS,
            "workgroups in a dispatch",
        ),
    ];
    let unmet: Vec<_> = demands
        .iter()
        .filter(|(allowed, needed, _)| allowed < needed)
        .map(|(allowed, needed, what)| format!("{allowed} {what}, where {needed} are needed"))
        .collect();
    (!unmet.is_empty()).then(|| unmet.join("; "))
}
