//! Every pass of every rule on every neighbourhood.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::reference::{self, parallel};
use super::{BACKENDS, assert_same, parallel_algorithms, run, samples};
use crate::algo::Runner;
use crate::algo::lee::Recheck;
use crate::algo::rules::{Rule, RuleRunner, Window};
use crate::algo::sequential::Sequential;
use crate::{Algo, Bitmap, Kernels, Mask, Shape, Thinner, cpu, gpu};

/// Every pattern of `side` x `side` pixels, each in a cell of its own.
fn all_patterns(side: usize) -> Mask {
    let pitch = side + 1;
    let bits = side * side;
    let across = 1 << bits.div_ceil(2);
    let down = 1 << (bits / 2);
    let pixel = |x: usize, y: usize| {
        x % pitch < side
            && y % pitch < side
            && (y / pitch * across + x / pitch) >> (y % pitch * side + x % pitch) & 1 == 1
    };
    Bitmap::from_fn(across * pitch, down * pitch, pixel).into()
}

/// One pass of a rule, as a rule.
struct OnePass<R>([u32; 1], std::marker::PhantomData<R>);

impl<R: Rule> Rule for OnePass<R> {
    const REACH: usize = R::REACH;
    const WGSL: &'static str = R::WGSL;

    fn passes(&self) -> &[u32] {
        &self.0
    }

    #[inline(always)]
    fn deletable<V: Window>(variant: u32, window: &V) -> V::Word {
        R::deletable(variant, window)
    }
}

struct CheckPasses(Algo);

impl RuleRunner for CheckPasses {
    type Output = ();

    fn run<R: Rule>(self, rule: &R) {
        // Hilditch sees 4x4 pixels.
        let patterns = all_patterns(2 + R::REACH);
        assert_eq!(rule.passes().len(), parallel::passes(self.0));
        for (index, &variant) in rule.passes().iter().enumerate() {
            let mut expected = patterns.clone();
            parallel::pass(&mut expected, |image, point| {
                parallel::deletable(self.0, index, image, point)
            });
            let pass = OnePass::<R>([variant], std::marker::PhantomData);
            let job = crate::job::Job {
                algo: Algo::GuoHall,
                kernels: None,
                anchors: None,
                max_iterations: 1,
                monitor: Default::default(),
            };
            crate::simd::testing::at_every_level(|level| {
                let mut found = patterns.clone();
                cpu::Engines {
                    mask: &mut found,
                    job: &job,
                }
                .run(&pass)
                .unwrap();
                assert_same(&found, &expected, (self.0, index, level));
            });
            for context in &*super::SHAPES {
                let mut found = patterns.clone();
                let program = gpu::Program::of_rule(&pass, false);
                let run = gpu::run(context, &program, &mut found, &job, gpu::Wait::Block);
                pollster::block_on(run).unwrap();
                assert_same(&found, &expected, (self.0, index, "gpu"));
            }
        }
    }
}

impl Runner for CheckPasses {
    fn run_lee(self, _: Recheck) {}

    fn run_sequential(self, _: Sequential) {}
}

#[test]
fn each_pass_is_right_on_every_neighbourhood() {
    parallel_algorithms().for_each(|algo| algo.run_on(None, CheckPasses(algo)));
}

/// The weights that one pass of the reference deletes.
fn deleted_weights(algo: Algo, pass: usize) -> BTreeSet<u8> {
    let is_deleted = |&weight: &u8| {
        let mut image = Mask::new(Shape::image(3, 3));
        let ring = [
            [1, 0],
            [2, 0],
            [2, 1],
            [2, 2],
            [1, 2],
            [0, 2],
            [0, 1],
            [0, 0],
        ];
        for (neighbour, [x, y]) in ring.into_iter().enumerate() {
            image.set(x, y, 0, weight >> neighbour & 1 == 1);
        }
        parallel::deletable(algo, pass, &image, [1, 1, 0])
    };
    (0..=u8::MAX).filter(is_deleted).collect()
}

/// That the circuit equals the table is shown by `each_pass_is_right_on_every_neighbourhood`.
#[test]
fn the_skimage_circuit_follows_its_derivation() {
    let [first, second] = [0, 1].map(|pass| deleted_weights(Algo::SkimageZhang, pass));
    let [paper_first, paper_second] = [0, 1].map(|pass| deleted_weights(Algo::ZhangSuen, pass));
    let changed = &(&first ^ &paper_first) | &(&second ^ &paper_second);
    assert_eq!(changed.len(), 25);

    let turned: BTreeSet<u8> = second.iter().map(|weight| weight.rotate_left(4)).collect();
    assert_eq!(&first - &turned, [97, 129].into());
    assert_eq!(&turned - &first, [192].into());

    let sides = |weight: u8| -> String {
        let named = [('n', 1), ('e', 4), ('s', 16), ('w', 64)];
        let present = named.iter().filter(|(_, bit)| weight & bit != 0);
        present.map(|(name, _)| name).collect()
    };
    let mut listed = BTreeSet::new();
    for line in include_str!("../algo/rules/skimage_zhang.rs").lines() {
        let Some(row) = line.strip_prefix("//! | `") else {
            continue;
        };
        let (name, weights) = row.trim_end_matches('|').split_once("` |").unwrap();
        for weight in weights.split_whitespace().map(|text| text.parse().unwrap()) {
            assert_eq!(sides(weight), name, "weight {weight}");
            listed.insert(weight);
        }
    }
    assert_eq!(listed, first);
}

#[test]
fn every_4x4_pattern_thins_as_in_the_reference() {
    let patterns = all_patterns(4);
    for algo in [
        Algo::Kmm,
        Algo::K3m,
        Algo::ModifiedK3m,
        Algo::Lee,
        Algo::SkimageLee,
    ] {
        assert_same(
            &cpu::thin(&patterns, algo).unwrap(),
            &reference::thin(&patterns, algo),
            algo,
        );
    }
}

fn random_kernel(rng: &mut Rng, centres: &str) -> String {
    let mut cell = |choices: &str| rng.choice(choices.as_bytes()).map(|&cell| char::from(cell));
    (0..9)
        .filter_map(|k| cell(if k == 4 { centres } else { "01.." }))
        .collect()
}

fn spelled(kernel: &str) -> String {
    format!("{}/{}/{}\n", &kernel[..3], &kernel[3..6], &kernel[6..])
}

fn with_kernels(mask: &Mask, kernels: &[impl AsRef<str>], max_iterations: u64) -> (Mask, u64) {
    reference::iterate(mask, max_iterations, |image| {
        for kernel in kernels {
            parallel::pass(image, |image, point| {
                parallel::matches(kernel.as_ref(), image, point)
            });
        }
    })
}

#[test]
fn own_kernels_thin_as_in_the_reference() {
    let mut rng = Rng::with_seed(1);
    // Fewer and more passes than the GPU fuses, and than a CPU round holds.
    for count in [1, 3, 8, 11, 21] {
        let cells: Vec<_> = (0..count).map(|_| random_kernel(&mut rng, "1.")).collect();
        let kernels: Kernels = cells
            .iter()
            .map(|kernel| spelled(kernel))
            .collect::<String>()
            .parse()
            .unwrap();
        let mask = samples::blobs(&mut rng, Shape::image(200, 500), 12);
        let (expected, iterations) = with_kernels(&mask, &cells, u64::MAX);
        for backend in BACKENDS {
            let (found, stats) = Thinner::new(Algo::HitOrMiss)
                .kernels(&kernels)
                .backend(backend)
                .run(&mask)
                .unwrap();
            assert_same(&found, &expected, (&cells, backend));
            assert_eq!(stats.iterations, iterations);
        }
    }
}

#[test]
fn the_hit_or_miss_transform_finds_every_match() {
    let mut rng = Rng::with_seed(2);
    let patterns = all_patterns(3);
    for mask in [
        samples::noise(&mut rng, Shape::volume(130, 9, 2), 0.5),
        patterns,
    ] {
        for _ in 0..20 {
            let kernel = random_kernel(&mut rng, "01.");
            let expected = Mask::from_fn(mask.shape(), |x, y, z| {
                parallel::matches(&kernel, &mask, [x, y, z])
            });
            assert_same(
                &cpu::hit_or_miss(&mask, spelled(&kernel).parse().unwrap()).unwrap(),
                &expected,
                kernel,
            );
        }
    }
}

#[test]
fn pruning_follows_any_algorithm() {
    let mask = samples::blobs(&mut Rng::with_seed(3), Shape::image(150, 130), 7);
    for &algo in Algo::ALL {
        let (expected, _) = with_kernels(&reference::thin(&mask, algo), &parallel::SPUR_KERNELS, 3);
        for backend in BACKENDS {
            assert_same(
                &run(Thinner::new(algo).backend(backend).prune(3), &mask),
                &expected,
                (algo, backend),
            );
        }
    }
}
