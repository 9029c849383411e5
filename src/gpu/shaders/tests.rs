//! What can be checked with no GPU present.

use std::collections::HashSet;
use std::mem::offset_of;

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ModuleInfo, ValidationFlags, Validator};
use naga::{AddressSpace, Expression, Literal, Module, TypeInner};

use super::{LeeShaders, Shader, Value};
use crate::Algo;
use crate::gpu::lee::{lattice, slab};
use crate::gpu::resident::convert;
use crate::gpu::tiles::{block, engine};
use crate::gpu::{Program, adapter, driver, session};

/// The shaders of an algorithm, in the order in which they run.
fn shaders_of(algo: Algo, software_shape: bool, has_anchors: bool) -> Vec<Shader> {
    match Program::of(algo, None) {
        None => Vec::new(),
        Some(Program::Tiles(rule)) => vec![super::tiles(&rule, software_shape, has_anchors)],
        Some(Program::Lee(variant)) => {
            let LeeShaders {
                rows_to_cells,
                schedule,
                decide,
                cells_to_rows,
            } = super::lee(variant, software_shape, has_anchors);
            vec![rows_to_cells, schedule, decide, cells_to_rows]
        }
    }
}

fn every_shader() -> HashSet<Shader> {
    let mut shaders = HashSet::from([super::sign(), super::conclude(2)]);
    for either in [false, true] {
        for &algo in Algo::ALL {
            shaders.extend(shaders_of(algo, either, either));
        }
        for (_, name, value) in convert::STORAGE_FORMATS {
            shaders.insert(super::pack_texture(value, either));
            shaders.insert(super::unpack_to_texture(value, name, either));
        }
    }
    for bits in [8, 16, 32] {
        shaders.insert(super::pack_buffer(Value::Unsigned, bits));
        shaders.insert(super::unpack_to_buffer(bits));
    }
    shaders.insert(super::pack_buffer(Value::Float, 32));
    shaders
}

fn parse(shader: &Shader) -> Module {
    naga::front::wgsl::parse_str(&shader.source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&shader.source)))
}

fn validate(shader: &Shader) -> (Module, ModuleInfo) {
    let module = parse(shader);
    let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
    let info = info.unwrap_or_else(|error| panic!("{}", error.emit_to_string(&shader.source)));
    (module, info)
}

#[test]
fn every_shader_validates_and_translates_to_spirv_msl_and_hlsl() {
    for shader in every_shader() {
        let (module, info) = validate(&shader);
        let entries = module.entry_points.len();
        spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap();

        let options = msl::Options {
            lang_version: (2, 1),
            ..Default::default()
        };
        let pipeline = msl::PipelineOptions::default();
        let (_, metal) = msl::write_string(&module, &info, &options, &pipeline).unwrap();
        let translated = metal.entry_point_names.iter().flatten().count();
        assert_eq!(translated, entries, "{} in MSL", shader.entry);

        let options = hlsl::Options {
            // Where wgpu passes `num_workgroups`, which HLSL lacks.
            special_constants_binding: Some(Default::default()),
            ..Default::default()
        };
        let pipeline = hlsl::PipelineOptions::default();
        let mut text = String::new();
        let direct3d = hlsl::Writer::new(&mut text, &options, &pipeline)
            .write(&module, &info, None)
            .unwrap();
        let translated = direct3d.entry_point_names.iter().flatten().count();
        assert_eq!(translated, entries, "{} in HLSL", shader.entry);
    }
}

#[test]
fn no_shader_asks_for_more_than_adapters_are_checked_for() {
    for shader in every_shader() {
        let (module, info) = validate(&shader);
        let is_entry = |entry: &naga::EntryPoint| entry.name == shader.entry;
        let index = module.entry_points.iter().position(is_entry).unwrap();
        let mut storage_buffers = 0;
        let mut workgroup_bytes = 0;
        for (handle, variable) in module.global_variables.iter() {
            match variable.space {
                _ if info.get_entry_point(index)[handle].is_empty() => {}
                AddressSpace::Storage { .. } => storage_buffers += 1,
                AddressSpace::WorkGroup => {
                    let size = module.types[variable.ty].inner.size(module.to_ctx());
                    workgroup_bytes += size.next_multiple_of(16);
                }
                _ => {}
            }
        }
        let invocations: u32 = module.entry_points[index].workgroup_size.iter().product();
        assert!((1..=adapter::STORAGE_BUFFERS).contains(&storage_buffers));
        assert!(workgroup_bytes <= adapter::WORKGROUP_BYTES);
        assert!(invocations <= adapter::WORKGROUP_SIZE);
    }
}

/// The offset of each member of a struct, and its size.
fn layout<'m>(module: &'m Module, name: &str) -> (Vec<(&'m str, usize)>, usize) {
    let mut types = module.types.iter().map(|(_, found)| found);
    let found = types.find(|found| found.name.as_deref() == Some(name));
    let Some(TypeInner::Struct { members, span }) = found.map(|found| &found.inner) else {
        panic!("the shader has no struct {name}");
    };
    let offsets = members
        .iter()
        .map(|member| (member.name.as_deref().unwrap(), member.offset as usize));
    (offsets.collect(), *span as usize)
}

fn constant(module: &Module, name: &str) -> usize {
    let (_, constant) = module
        .constants
        .iter()
        .find(|(_, found)| found.name.as_deref() == Some(name))
        .unwrap();
    match module.global_expressions[constant.init] {
        Expression::Literal(Literal::U32(value)) => value as usize,
        _ => panic!("{name} is no u32"),
    }
}

macro_rules! assert_layout {
    ($module:expr, $host:ident::$name:ident: $($field:ident)*) => {
        let offsets = vec![$((stringify!($field), offset_of!($host::$name, $field))),*];
        assert_eq!(layout(&$module, stringify!($name)), (offsets, size_of::<$host::$name>()));
    };
}

#[test]
fn the_host_and_the_tile_shader_agree() {
    let module = parse(&shaders_of(Algo::GuoHall, false, false)[0]);
    assert_layout!(module, driver::Status: steps passes last_change busy_until occupied
        words_evaluated);
    assert_layout!(module, engine::Plan: core frame columns rows tiles_x tiles_y
        passes_per_iteration first_phase pass_limit steps_per_iteration);
    assert_eq!(
        ["TILE_COLUMNS", "TILE_ROWS"].map(|name| constant(&module, name)),
        block::TILE
    );
    assert_eq!(constant(&module, "HALO"), engine::TILE_HALO);
    assert_layout!(module, engine::Launch: workgroups listed);
    assert_layout!(module, engine::Launches: slots step);
    assert_eq!(layout(&module, "OpenLaunch"), layout(&module, "Launch"));
    assert_eq!(layout(&module, "OpenLaunches"), layout(&module, "Launches"));

    assert_eq!(constant(&module, "MAX_VARIANTS"), engine::MAX_VARIANTS);
    let too_many = "000/.1./111\n".repeat(engine::MAX_VARIANTS + 1);
    assert!(too_many.parse::<crate::Kernels>().is_err());
}

#[test]
fn the_host_and_the_lee_shaders_agree() {
    let shaders = shaders_of(Algo::Lee, false, false);
    let [transpose, schedule, decide] = [0, 1, 2].map(|index| parse(&shaders[index]));
    assert_layout!(transpose, slab::Plan: stride_x stride_z period_z margin set_words pass_limit
        first_cell cells);
    assert_layout!(transpose, slab::Bounds: first_column first_slice columns rows slices);
    assert_eq!(layout(&schedule, "Step").1, slab::STEP_BYTES);
    for name in ["Step", "Sets"] {
        assert_eq!(layout(&schedule, name), layout(&decide, name));
    }
    assert_eq!(layout(&schedule, "Sets"), layout(&transpose, "Sets"));
    assert_eq!(
        ["LANES", "CELLS_IN_GROUP", "REVISED"].map(|name| constant(&schedule, name)),
        [slab::LANES, lattice::CELLS_IN_GROUP, slab::SETS - 1]
    );
}

#[test]
fn the_host_and_the_small_shaders_agree() {
    assert_layout!(parse(&super::sign()), session::Receipt: ticket compute_passes);
    let module = parse(&super::unpack_to_buffer(8));
    assert_layout!(module, convert::Layout: width height rows columns row_stride value);
    assert_eq!(constant(&module, "LANES"), convert::LANES);
}
