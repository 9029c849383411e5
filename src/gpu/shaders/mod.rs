//! The WGSL modules, joined from the files in `shaders/` and a few definitions that specialise them.

use super::program::{LeeVariant, TileRule};
use crate::algo::lee::Recheck;

macro_rules! wgsl {
    ($($path:literal),+) => {
        concat!($(include_str!(concat!("../../../shaders/", $path, ".wgsl"))),+)
    };
}

/// One entry point of a module. Each is compiled by itself, when it is first used.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Shader {
    source: String,
    entry: &'static str,
}

impl Shader {
    fn new(entry: &'static str, parts: &[&str]) -> Self {
        Self {
            source: parts.concat(),
            entry,
        }
    }

    pub fn compile(&self, device: &wgpu::Device) -> wgpu::ComputePipeline {
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some(self.entry),
            source: wgpu::ShaderSource::Wgsl(self.source.as_str().into()),
        });
        device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(self.entry),
            layout: None,
            module: &module,
            entry_point: Some(self.entry),
            // Our shaders write workgroup memory before they read it.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache: None,
        })
    }
}

pub(super) fn sign() -> Shader {
    Shader::new("sign_receipt", &[wgsl!("sign")])
}

/// Invocations that share a tile. Hardware wants a full wave; a software driver pays dearly for
/// workgroup memory, so there each invocation keeps more rows to itself.
const HARDWARE_LANES: u32 = 64;
const SOFTWARE_LANES: u32 = 16;

pub(super) fn tiles(rule: &TileRule, software_shape: bool, has_anchors: bool) -> Shader {
    let lanes = if software_shape {
        SOFTWARE_LANES
    } else {
        HARDWARE_LANES
    };
    let definitions = format!(
        "const LANES = {lanes}u;\nconst REACH = {}u;\nconst KEEPS_FRAME = {};\n\
         const HAS_ANCHORS = {has_anchors};\n",
        rule.reach, rule.keeps_frame
    );
    let files = wgsl!("word", "status", "rules/ring", "tiles");
    Shader::new("thin", &[&definitions, files, rule.wgsl])
}

pub(super) struct LeeShaders {
    pub rows_to_cells: Shader,
    pub schedule: Shader,
    pub decide: Shader,
    pub cells_to_rows: Shader,
}

/// Groups of cells that one invocation schedules. Hardware wants them side by side; a software driver
/// runs both arms of every branch, so there an invocation first picks the busy ones out of several.
const HARDWARE_GROUPS: u32 = 1;
const SOFTWARE_GROUPS: u32 = 8;

pub(super) fn lee(variant: LeeVariant, software_shape: bool, has_anchors: bool) -> LeeShaders {
    let groups = if software_shape {
        SOFTWARE_GROUPS
    } else {
        HARDWARE_GROUPS
    };
    let groups = format!("const GROUPS_PER_INVOCATION = {groups}u;\n");
    let anchors = format!("const HAS_ANCHORS = {has_anchors};\n");
    let definitions = format!(
        "const IN_RASTER_ORDER = {};\nconst KEEPS_ISTHMUSES = {};\n",
        variant.recheck == Recheck::Raster,
        variant.keeps_isthmuses
    );
    let layout = wgsl!("lee/layout");
    let transpose = [&anchors, layout, wgsl!("lee/transpose")];
    let decide = wgsl!("word", "lee/cube", "lee/window", "lee/decide");
    LeeShaders {
        rows_to_cells: Shader::new("rows_to_cells", &transpose),
        schedule: Shader::new(
            "schedule",
            &[&groups, layout, wgsl!("status", "lee/schedule")],
        ),
        decide: Shader::new("decide", &[&anchors, &definitions, layout, decide]),
        cells_to_rows: Shader::new("cells_to_rows", &transpose),
    }
}

/// The type in which a shader sees a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Unsigned,
    Signed,
    Float,
}

impl Value {
    fn alias(self) -> &'static str {
        match self {
            Self::Unsigned => "alias Value = u32;\n",
            Self::Signed => "alias Value = i32;\n",
            Self::Float => "alias Value = f32;\n",
        }
    }
}

pub(super) fn pack_buffer(value: Value, sample_bits: u32) -> Shader {
    let bits = format!("const SAMPLE_BITS = {sample_bits}u;\n");
    let files = wgsl!("pixels/layout", "pixels/pack", "pixels/read_buffer");
    Shader::new("pack", &[value.alias(), &bits, files])
}

pub(super) fn pack_texture(value: Value, is_3d: bool) -> Shader {
    let (dimension, texel) = texture_dimension(is_3d);
    let texture = format!("alias Texture = texture_{dimension}<Value>;\n");
    let files = wgsl!("pixels/layout", "pixels/pack", "pixels/read_texture");
    Shader::new("pack", &[value.alias(), &texture, texel, files])
}

pub(super) fn unpack_to_buffer(sample_bits: u32) -> Shader {
    let bits = format!("const SAMPLE_BITS = {sample_bits}u;\n");
    let files = wgsl!("pixels/layout", "pixels/write_buffer");
    Shader::new("unpack_to_buffer", &[&bits, files])
}

/// `format` is WGSL's name for it.
pub(super) fn unpack_to_texture(value: Value, format: &str, is_3d: bool) -> Shader {
    let (dimension, texel) = texture_dimension(is_3d);
    let texture = format!("alias Texture = texture_storage_{dimension}<{format}, write>;\n");
    let files = wgsl!("pixels/layout", "pixels/write_texture");
    let parts = [value.alias(), &texture, texel, files];
    Shader::new("unpack_to_texture", &parts)
}

/// The ending of a texture type's name, and the function that gives a pixel's coordinates in it.
fn texture_dimension(is_3d: bool) -> (&'static str, &'static str) {
    if is_3d {
        ("3d", "fn texel(at: vec3u) -> vec3u { return at; }\n")
    } else {
        ("2d", "fn texel(at: vec3u) -> vec2u { return at.xy; }\n")
    }
}

pub(super) fn conclude(passes_per_iteration: usize) -> Shader {
    let passes = format!("const PASSES_PER_ITERATION = {passes_per_iteration}u;\n");
    Shader::new("conclude", &[&passes, wgsl!("status", "pixels/conclude")])
}

#[cfg(test)]
mod tests;
