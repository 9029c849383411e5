//! Dropping specks and filling holes.

use fastrand::Rng;
use wirethin::analysis::{FillHoles, Topology, Verdict};
use wirethin::pipeline::{Pipeline, Warning};
use wirethin::{Algo, Backend, Connectivity, Error, Mask, Shape, Spelling};

use crate::plain::{self, drawing};

fn on_cpu<'a>() -> Pipeline<'a> {
    Pipeline::new().backend(Backend::Cpu)
}

/// The mask that thinning would start from.
fn cleaned(pipeline: Pipeline, mask: &Mask) -> Mask {
    pipeline.max_iterations(0).run(mask).unwrap().skeleton
}

fn auto(mask: &Mask) -> Mask {
    cleaned(on_cpu().fill_holes(FillHoles::Auto), mask)
}

/// The regions of one value, pixel by pixel, each with whether it reaches the frame.
fn regions(
    mask: &Mask,
    value: bool,
    by_corners: bool,
    planar: bool,
) -> Vec<(Vec<[usize; 3]>, bool)> {
    let shape = mask.shape();
    let sides = [shape.width(), shape.height(), shape.depth()];
    let steps: Vec<_> = plain::frame(Shape::volume(1, 1, 1), 1)
        .filter(|step| by_corners || step.iter().map(|it| it.abs()).sum::<i64>() == 1)
        .filter(|step| !planar || step[2] == 0)
        .collect();
    let mut left = Mask::from_fn(shape, |x, y, z| mask.get(x, y, z) == value);
    let mut found = Vec::new();
    for seed in left.clone().points() {
        let mut pixels = Vec::new();
        let mut is_open = false;
        let mut stack = vec![seed];
        while let Some(pixel @ [x, y, z]) = stack.pop() {
            is_open |= (0..3).any(|axis| pixel[axis] >= sides[axis]);
            if left.get(x, y, z) {
                left.set(x, y, z, false);
                pixels.push(pixel);
                let next =
                    |step: &[i64; 3]| [0, 1, 2].map(|k| (pixel[k] as i64 + step[k]) as usize);
                stack.extend(steps.iter().map(next));
            }
        }
        found.extend((!pixels.is_empty()).then_some((pixels, is_open)));
    }
    found
}

/// The cleaned mask, and the objects and pixels removed and the holes and pixels filled.
fn reference(
    mask: &Mask,
    algo: Algo,
    planar: bool,
    min_object: u64,
    most: u64,
) -> (Mask, [u64; 4]) {
    let by_corners = algo.connectivity() == Connectivity::Eight;
    let mut mask = mask.clone();
    let mut counts = [0; 4];
    for (pixels, _) in regions(&mask, true, by_corners, planar) {
        if (pixels.len() as u64) < min_object {
            pixels
                .iter()
                .for_each(|&[x, y, z]| mask.set(x, y, z, false));
            counts[0] += 1;
            counts[1] += pixels.len() as u64;
        }
    }
    for (pixels, is_open) in regions(&mask, false, !by_corners, planar) {
        if !is_open && pixels.len() as u64 <= most {
            pixels.iter().for_each(|&[x, y, z]| mask.set(x, y, z, true));
            counts[2] += 1;
            counts[3] += pixels.len() as u64;
        }
    }
    (mask, counts)
}

fn check_against_reference(rng: &mut Rng, mask: &Mask, planar: bool) {
    let algo = if planar && rng.bool() {
        Algo::Rosenfeld4
    } else {
        Algo::Lee
    };
    let min_object = rng.choice([0, 2, 3, 9, 70]).unwrap();
    let most = rng.choice([1, 2, 7, 60, u64::MAX]).unwrap();
    let holes = if most == u64::MAX {
        FillHoles::All
    } else {
        FillHoles::UpTo(most)
    };
    let pipeline = on_cpu().algo(algo).slices(planar).max_iterations(0);
    let output = pipeline
        .min_object(min_object)
        .fill_holes(holes)
        .run(mask)
        .unwrap();
    let it = output.cleaned.unwrap();
    let counts = [
        it.objects_removed,
        it.pixels_removed,
        it.holes_filled,
        it.pixels_filled,
    ];
    assert_eq!(
        (output.skeleton, counts),
        reference(mask, algo, planar, min_object, most),
        "{algo}, {min_object}, {holes}, {mask:?}"
    );
}

#[test]
fn cleaning_is_that_of_a_flood_fill() {
    let mut rng = Rng::with_seed(21);
    for case in 0..600 {
        let shape = match case % 3 {
            0 => plain::image_shape(&mut rng),
            _ => plain::volume_shape(&mut rng),
        };
        let mask = plain::noise_or_blobs(&mut rng, shape);
        check_against_reference(&mut rng, &mask, case % 3 < 2);
    }
}

#[test]
fn regions_are_joined_across_bands() {
    let mut rng = Rng::with_seed(22);
    // Narrow masks have many words for their pixels, and wide ones have thin bands.
    for (shape, planar, density) in [
        (Shape::image(7, 50_000), true, 0.6),
        (Shape::image(66_000, 36), true, 0.45),
        (Shape::volume(6, 1100, 70), false, 0.75),
        (Shape::volume(6, 1100, 70), false, 0.1),
        (Shape::volume(6, 1100, 40), true, 0.6),
    ] {
        let mask = Mask::from_fn(shape, |x, _, _| x < 3000 && rng.f64() < density);
        check_against_reference(&mut rng, &mask, planar);
    }
    // One cavity through more bands than are labelled at once.
    let flask = Mask::from_fn(Shape::volume(3, 1100, 600), |x, y, z| {
        (x, y) != (1, 1) || z % 599 == 0
    });
    let filled = |most| cleaned(on_cpu().fill_holes(FillHoles::UpTo(most)), &flask).count();
    assert_eq!(
        [filled(597), filled(598)],
        [flask.count(), flask.count() + 598]
    );
}

#[test]
fn a_speck_in_a_hole_goes_first_and_counts_towards_it() {
    let eye = drawing("##### #...# #.#.# #...# #####");
    let filling = on_cpu().fill_holes(FillHoles::UpTo(8));
    assert_eq!(cleaned(filling, &eye).count(), 25);
    assert_eq!(cleaned(filling.min_object(2), &eye).count(), 16);
}

#[test]
fn auto_fills_at_least_the_holes_that_a_large_ball_touches_and_none_in_a_thin_object() {
    let mut rng = Rng::with_seed(23);
    let mut verdicts = [0; 2];
    for case in 0..60 {
        let planar = case % 2 == 0;
        let shape = if planar {
            Shape::image(40, 24)
        } else {
            Shape::volume(10, 9, 9)
        };
        let spacing = [
            1.0,
            0.8 + rng.f64(),
            if planar { 1.0 } else { 1.0 + rng.f64() },
        ];
        let density = if planar { 0.42 } else { 0.65 } + 0.3 * rng.f64();
        let mask = Mask::from_fn(shape, |_, _, _| rng.f64() < density);
        let result = cleaned(on_cpu().fill_holes(FillHoles::Auto).spacing(spacing), &mask);
        assert!(plain::is_within(&mask, &result));

        let depths = plain::radii(&mask, &mask, spacing);
        let thickest = plain::radii(&result, &result, spacing)
            .into_iter()
            .fold(0.0, f32::max);
        for (hole, is_open) in regions(&mask, false, false, planar) {
            let size = hole.len() as f64 * spacing.iter().product::<f64>() / std::f64::consts::PI;
            let radius = if planar {
                size.sqrt()
            } else {
                (0.75 * size).cbrt()
            };
            let touches = |centre: [usize; 3], depth: f64| {
                let apart =
                    |it: &[usize; 3], k: usize| it[k].abs_diff(centre[k]) as f64 * spacing[k];
                let distance = |it| (0..3).map(|k| apart(it, k).powi(2)).sum::<f64>().sqrt();
                hole.iter().any(|it| distance(it) < depth + 1e-4)
            };
            let is_small = mask.points().zip(&depths).any(|(centre, &depth)| {
                radius < 0.6 * f64::from(depth) && touches(centre, depth.into())
            });
            let filled = hole
                .iter()
                .filter(|&&[x, y, z]| result.get(x, y, z))
                .count();
            if is_open || radius > 0.6 * f64::from(thickest) {
                assert_eq!(filled, 0, "{hole:?} in {mask:?}");
                verdicts[0] += usize::from(!is_open);
            } else if is_small {
                assert_eq!(filled, hole.len(), "{hole:?} in {mask:?}");
                verdicts[1] += 1;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 0), "{verdicts:?}");
}

#[test]
fn auto_spares_a_tight_ring_and_fills_a_pierced_disc_of_any_size() {
    for tube in [1.5, 2.5, 4.0, 12.0, 70.0] {
        let side = (7.0 * tube) as usize + 4;
        let ring = |inner: f64, outer: f64| {
            Mask::from_fn(Shape::image(side, side), |x, y, _| {
                let [x, y] = [x, y].map(|at| at as f64 - side as f64 / 2.0 + 0.3);
                (inner * tube..outer * tube).contains(&x.hypot(y))
            })
        };
        assert_eq!(auto(&ring(1.5, 3.5)), ring(1.5, 3.5), "{tube}");
        assert_eq!(auto(&ring(0.5, 3.5)), ring(0.0, 3.5), "{tube}");
    }
}

/// Radius 12, along x.
fn tube() -> Mask {
    Mask::from_fn(Shape::volume(90, 29, 29), |x, y, z| {
        (4..86).contains(&x) && y.abs_diff(14).pow(2) + z.abs_diff(14).pow(2) <= 144
    })
}

/// The tube with pores of 2x2x2 voxels, one voxel apart, all through its core.
fn porous_tube() -> Mask {
    let solid = tube();
    Mask::from_fn(solid.shape(), |x, y, z| {
        let in_core = (12..84).contains(&x) && (9..20).contains(&y) && (9..20).contains(&z);
        solid.get(x, y, z) && !(in_core && [x, y, z].iter().all(|at| at % 3 < 2))
    })
}

#[test]
fn auto_fills_pores_that_crowd_each_other() {
    assert_eq!(auto(&porous_tube()), tube());

    // Here only the left edge has room for a ball, and the filling has to spread from there.
    let sieve = Mask::from_fn(Shape::image(700, 22), |x, y, _| {
        x < 12 || x % 3 == 0 || y % 3 == 0
    });
    assert_eq!(auto(&sieve).count(), 700 * 22);
}

#[test]
fn a_thick_spot_does_not_swallow_a_net() {
    let net = Mask::from_fn(Shape::image(241, 241), |x, y, _| {
        x % 8 == 0 || y % 8 == 0 || x.abs_diff(120).max(y.abs_diff(120)) <= 16
    });
    let holes = |mask: &Mask| Topology::of(mask, Connectivity::Eight).holes;
    assert!(holes(&net) - holes(&auto(&net)) <= 50);
}

#[test]
fn auto_follows_the_spacing() {
    // A plate three voxels thick, which is thin or thick beside its cavity by the size along z.
    let plate = Mask::from_fn(Shape::volume(41, 41, 3), |x, y, z| {
        z != 1 || x.abs_diff(20).max(y.abs_diff(20)) > 1
    });
    let fills = |z| {
        cleaned(
            on_cpu().fill_holes(FillHoles::Auto).spacing([1.0, 1.0, z]),
            &plate,
        ) != plate
    };
    assert_eq!([fills(1.0), fills(5.0)], [false, true]);
}

#[test]
fn radii_the_graph_and_validation_see_the_cleaned_mask() {
    let job = on_cpu().radii(true).trace(true);
    let expected = job.run(tube()).unwrap();
    let mut flawed = porous_tube();
    flawed.set(0, 0, 0, true);
    let cleaning = job.fill_holes(FillHoles::Auto).min_object(2).validate(true);
    let given = cleaning.run_with_skeleton(&flawed, expected.skeleton.clone());
    for output in [cleaning.run(&flawed).unwrap(), given.unwrap()] {
        assert_eq!(output.skeleton, expected.skeleton);
        assert_eq!(
            (&output.radii, &output.graph),
            (&expected.radii, &expected.graph)
        );
        assert_eq!(output.validation.unwrap().verdict(), Verdict::Passed);
        assert_eq!(output.warnings, []);
    }
}

fn cavities_told(warnings: &[Warning]) -> u64 {
    let count = |warning: &Warning| match warning {
        Warning::Cavities { count, .. } => Some(*count),
        _ => None,
    };
    warnings.iter().find_map(count).unwrap_or(0)
}

#[test]
fn every_cavity_is_warned_of() {
    let mut rng = Rng::with_seed(24);
    for _ in 0..400 {
        let shape = plain::volume_shape(&mut rng);
        let mask = plain::noise_or_blobs(&mut rng, shape);
        let warnings = on_cpu().run(&mask).unwrap().warnings;
        assert_eq!(
            cavities_told(&warnings),
            Topology::of(&mask, Connectivity::Eight).cavities
        );
    }
    // The first run of this cavity's wall spans several words.
    let pipe = Mask::from_fn(Shape::volume(200, 3, 3), |x, y, z| {
        (y, z) != (1, 1) || !(64..192).contains(&x)
    });
    let warnings = on_cpu().run(&pipe).unwrap().warnings;
    assert!(
        warnings[0]
            .spelled(Spelling::Flags)
            .contains("--fill-holes all")
    );
    let batch = on_cpu().run_batch(pipe.shape(), vec![(&pipe).into(); 2], &[]);
    assert_eq!(cavities_told(&batch.unwrap().warnings), 2);
    for silent in [
        on_cpu().slices(true),
        on_cpu().algo(Algo::Surface),
        on_cpu().max_iterations(0),
    ] {
        assert_eq!(silent.run(&pipe).unwrap().warnings, []);
    }
}

#[test]
fn dropping_every_object_is_warned_of() {
    let output = on_cpu().min_object(9).run(drawing("##.#")).unwrap();
    assert_eq!(output.warnings, [Warning::ErasedByCleaning]);
}

#[test]
fn a_surface_is_traced_only_in_slices() {
    let surface = on_cpu().algo(Algo::Surface).trace(true);
    let refusal = surface.run(tube()).unwrap_err();
    assert!(matches!(&refusal, Error::InvalidOption(reason) if reason.contains("sheet")));
    assert!(surface.slices(true).run(tube()).is_ok());
}

#[test]
fn empty_masks_are_cleaned() {
    for shape in [
        Shape::image(0, 5),
        Shape::image(5, 0),
        Shape::volume(3, 3, 0),
        Shape::volume(0, 2, 2),
    ] {
        let output = on_cpu()
            .fill_holes(FillHoles::Auto)
            .min_object(5)
            .run(Mask::new(shape));
        assert_eq!(output.unwrap().skeleton, Mask::new(shape));
    }
}
