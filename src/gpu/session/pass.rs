//! Recording dispatches.

use wgpu::{BindGroup, BindingResource, Buffer, CommandEncoder, ComputePass, ComputePipeline};

/// A pipeline with its resources, ready to dispatch.
pub(in crate::gpu) struct Stage {
    pipeline: ComputePipeline,
    group: BindGroup,
}

impl Stage {
    pub(super) fn new<'r>(
        device: &wgpu::Device,
        pipeline: ComputePipeline,
        resources: impl IntoIterator<Item = (u32, BindingResource<'r>)>,
    ) -> Self {
        let entries: Vec<_> = resources
            .into_iter()
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some("wirethin"),
            layout: &pipeline.get_bind_group_layout(0),
            entries: &entries,
        });
        Self { pipeline, group }
    }
}

/// A compute pass that counts its dispatches.
pub(in crate::gpu) struct Pass<'e> {
    pass: ComputePass<'e>,
    max_workgroups: usize,
    dispatches: u64,
}

impl<'e> Pass<'e> {
    pub(super) fn begin(encoder: &'e mut CommandEncoder, max_workgroups: usize) -> Self {
        let descriptor = wgpu::ComputePassDescriptor {
            label: Some("wirethin"),
            timestamp_writes: None,
        };
        Self {
            pass: encoder.begin_compute_pass(&descriptor),
            max_workgroups,
            dispatches: 0,
        }
    }

    /// More workgroups than one dimension allows are folded into two, and may be rounded up.
    pub fn dispatch(&mut self, stage: &Stage, workgroups: usize) {
        let down = workgroups.div_ceil(self.max_workgroups).max(1);
        let across = workgroups.div_ceil(down);
        self.select(stage);
        self.pass.dispatch_workgroups(across as u32, down as u32, 1);
    }

    /// As many workgroups as `arguments` says at `offset` by then, which may be none.
    pub fn dispatch_indirect(&mut self, stage: &Stage, arguments: &Buffer, offset: u64) {
        self.select(stage);
        self.pass.dispatch_workgroups_indirect(arguments, offset);
    }

    /// Returns the number of dispatches.
    pub(super) fn end(self) -> u64 {
        self.dispatches
    }

    fn select(&mut self, stage: &Stage) {
        self.pass.set_pipeline(&stage.pipeline);
        self.pass.set_bind_group(0, &stage.group, &[]);
        self.dispatches += 1;
    }
}
