//! What can be checked with no GPU present.

use std::mem::offset_of;

use naga::back::{hlsl, msl, spv};
use naga::valid::{Capabilities, ValidationFlags, Validator};
use naga::{Expression, Literal, Module, TypeInner};

use crate::Algo;
use crate::algo::Runner;
use crate::algo::lee::Recheck;
use crate::algo::rules::{GuoHall, Rule, RuleRunner};
use crate::algo::sequential::Sequential;
use crate::gpu::{lee, parallel};

struct Source(u32);

impl RuleRunner for Source {
    type Output = Option<String>;

    fn run<R: Rule>(self, _: &R) -> Option<String> {
        Some(super::tiles::<R>(self.0, true))
    }
}

impl Runner for Source {
    fn run_lee(self, _: Recheck) -> Option<String> {
        Some(super::lee())
    }

    fn run_sequential(self, _: Sequential) -> Option<String> {
        None
    }
}

fn parse(source: &str) -> Module {
    naga::front::wgsl::parse_str(source)
        .unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)))
}

#[test]
fn every_shader_validates_and_translates_to_spirv_msl_and_hlsl() {
    let shapes = [super::HARDWARE_LANES, super::SOFTWARE_LANES];
    for (&algo, lanes) in Algo::ALL
        .iter()
        .flat_map(|algo| shapes.map(|lanes| (algo, lanes)))
    {
        let Some(source) = algo.run_on(None, Source(lanes)) else {
            continue;
        };
        let module = parse(&source);
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module);
        let info = info.unwrap_or_else(|error| panic!("{algo}: {}", error.emit_to_string(&source)));
        let entries = module.entry_points.len();
        assert_eq!(
            entries,
            if algo.thins_volumes() {
                super::LEE_ENTRIES.len()
            } else {
                super::TILE_ENTRIES.len()
            }
        );

        spv::write_vec(&module, &info, &spv::Options::default(), None).unwrap();
        let options = msl::Options {
            lang_version: (2, 1),
            ..Default::default()
        };
        let (_, metal) =
            msl::write_string(&module, &info, &options, &msl::PipelineOptions::default()).unwrap();
        assert_eq!(
            metal.entry_point_names.iter().flatten().count(),
            entries,
            "{algo} in MSL"
        );
        let mut text = String::new();
        let (options, pipeline) = (hlsl::Options::default(), hlsl::PipelineOptions::default());
        let direct3d = hlsl::Writer::new(&mut text, &options, &pipeline)
            .write(&module, &info, None)
            .unwrap();
        assert_eq!(
            direct3d.entry_point_names.iter().flatten().count(),
            entries,
            "{algo} in HLSL"
        );
    }
}

fn layout<'m>(module: &'m Module, name: &str) -> (Vec<(&'m str, usize)>, usize) {
    match module
        .types
        .iter()
        .find(|(_, found)| found.name.as_deref() == Some(name))
        .map(|(_, found)| &found.inner)
    {
        Some(TypeInner::Struct { members, span }) => {
            let offsets = members
                .iter()
                .map(|member| (member.name.as_deref().unwrap(), member.offset as usize));
            (offsets.collect(), *span as usize)
        }
        _ => panic!("the shader has no struct {name}"),
    }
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
    let module = parse(&super::tiles::<GuoHall>(super::HARDWARE_LANES, false));
    assert_layout!(module, parallel::State: last_change queued tile_passes step);
    assert_layout!(module, parallel::Plan: core frame columns rows tiles_x tiles_y passes_per_step
        passes_per_iteration first_phase pass_limit linger);
    assert_eq!(
        ["TILE_COLUMNS", "TILE_ROWS"].map(|name| constant(&module, name)),
        parallel::block::TILE
    );
    assert_eq!(constant(&module, "HALO"), parallel::TILE_HALO);
}

#[test]
fn the_host_and_the_lee_shader_agree() {
    let module = parse(&super::lee());
    assert_layout!(module, lee::State: phase passes_done last_change cells_evaluated changed);
    assert_layout!(module, lee::Plan: stride_x stride_z period_z margin set_words pass_limit
        has_anchors first_cell cells);
    assert_eq!(
        ["LANES", "FINISHED", "NOT_STARTED", "OCCUPIED", "AWAKE"]
            .map(|name| constant(&module, name)),
        [
            lee::LANES,
            lee::FINISHED as usize,
            lee::NOT_STARTED as usize,
            lee::OCCUPIED,
            lee::AWAKE
        ]
    );
}
